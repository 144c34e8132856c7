import PlainProof

/-! `plain_check INSTANCE PROOF`, where PROOF may be `-` for standard input.

The exit status is 0 if the proof holds, 1 if it does not, and 2 if a file cannot be read. -/

partial def readLines (stream : IO.FS.Stream) (lines : Array String := #[]) : IO (List String) := do
  let line ← stream.getLine
  if line.isEmpty then return lines.toList else readLines stream (lines.push line)

/-- Only the present line is held, so a proof of any length can come through a pipe. -/
partial def readProof {shop : Shop} (stream : IO.FS.Stream) (checker : Checker shop)
    (number : Nat) : IO (Except String (Checker shop)) := do
  let line ← stream.getLine
  if line.isEmpty then return .ok checker
  match checker.read (wordsOf line) with
  | .ok checker => readProof stream checker (number + 1)
  | .error flaw => return .error s!"line {number}: {flaw}"

def Verdict.text (verdict : Verdict) : String :=
  let bound := verdict.horizon + 1
  s!"verified: no schedule is shorter than {bound}" ++ match verdict.makespan with
    | none => ""
    | some time =>
      if time = bound then ", and here is one" else s!", and here is a schedule of makespan {time}"

def openFile (path : String) : IO IO.FS.Stream := .ofHandle <$> IO.FS.Handle.mk path .read

def main (arguments : List String) : IO UInt32 := do
  try
    let [instancePath, proofPath] := arguments
      | throw (.userError "usage: plain_check INSTANCE PROOF")
    let shop ← IO.ofExcept (readShop (← readLines (← openFile instancePath)))
    let stream ← if proofPath = "-" then IO.getStdin else openFile proofPath
    match (← readProof stream ({} : Checker shop) 1).map Checker.verdict with
    | .ok (some verdict) => IO.println verdict.text; return 0
    | .ok none =>
      IO.println "rejected: the proof ends before a lemma with no conditions is proved"; return 1
    | .error flaw => IO.println s!"rejected: {flaw}"; return 1
  catch error =>
    IO.eprintln s!"error: {error}"
    return 2
