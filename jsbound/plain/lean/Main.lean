import PlainProof.Checker
import PlainProof.Flat

/-- Whatever a new checker reads, its verdict holds: see `PlainProof/Statement.lean`. -/
theorem sound (shop : Shop) (pieces : List ByteArray) (checker : Checker shop) (verdict : Verdict) :
    pieces.foldlM Checker.read {} = .ok checker → checker.verdict = some verdict →
      verdict.Holds shop := fun _ => Checker.holds_of_verdict

/-- The fold that `sound` is about. It holds one piece, so any length can come through a pipe. -/
def readProof (shop : Shop) (stream : IO.FS.Stream) : ExceptT String IO Verdict := do
  let mut checker : Checker shop := {}
  repeat
    let piece ← stream.read 65536
    checker ← liftExcept (checker.read (if piece.isEmpty then "\n".toUTF8 else piece))
    if piece.isEmpty then break
  checker.verdict.getDM (throw "the proof ends before a lemma with no conditions is proved")

def Verdict.text (shop : Shop) : Verdict → String
  | infeasible => "no schedule meets the deadlines"
  | bound lower reached =>
    let (name, below) := shop.objective.words
    s!"no schedule {below} {lower}" ++ reached.elim "" fun value =>
      ", and here is " ++ if value = lower then "one" else s!"a schedule of {name} {value}"

/-- The exit status is 0 if the proof holds, 1 if it does not, and 2 if a file cannot be read. -/
def main (arguments : List String) : IO UInt32 := do
  try
    let name :: proof :: place := arguments | throw (.userError "usage: plain_check SHOP PROOF [N]")
    let lines := (← IO.FS.lines name).toList
    let shop ← IO.ofExcept do
      if place ≠ [] then readPublished name lines (← natural (" ".intercalate place))
      else if lines.any (·.startsWith "objective") then readFlat lines
      else readPublished name lines none
    IO.ofExcept (refuseSlips shop)
    let stream ← if proof = "-" then IO.getStdin else .ofHandle <$> IO.FS.Handle.mk proof .read
    match ← (readProof shop stream).run with
    | .error flaw => IO.println s!"rejected: {flaw}"; return 1
    | .ok verdict =>
      IO.println s!"verified: {verdict.text shop}\nshop: {shop.jobs.size} jobs, {shop.size} \
        operations, {shop.resources.size} resources, and {shop.ways.size} options with a total \
        work of {(shop.ways.map (·.duration)).sum}"; return 0
  catch error => IO.eprintln s!"error: {error}"; return 2

-- The build fails if `sound`, or any code that `main` calls, assumes more than Lean's own axioms.
/-- info: 'sound' depends on axioms: [propext, Classical.choice, Quot.sound] -/
#guard_msgs in #print axioms sound
/-- info: 'main' depends on axioms: [propext, Classical.choice, Quot.sound] -/
#guard_msgs in #print axioms main
