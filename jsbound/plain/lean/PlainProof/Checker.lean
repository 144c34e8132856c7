import Std.Data.TreeMap.Basic
import PlainProof.Feasibility
import PlainProof.Lines
import PlainProof.Orders

/-! The checker's state, and what each line of a proof does to it.

The state carries the proof of all that it claims. So no way of reading lines into it, right or
wrong, can lead to a false verdict. Lean erases those proofs when it compiles. -/

attribute [local irreducible] Queue.push  -- or Lean may unfold it once for each unit of fuel

variable {shop : Shop}

/-- In a case without windows, some operation has no way left. -/
abbrev Case := Option Windows

def Case.Contains (case : Case) (s : Schedule shop) : Prop := ∃ windows ∈ case, windows.Contains s

/-- A case that is left to refute. Its windows are worked out only when its turn comes. -/
structure Branch (shop : Shop) where
  parent : Case
  clauses : List (Clause shop)

namespace Branch
variable (branch : Branch shop) (model : Model shop)

def Contains (s : Schedule shop) : Prop :=
  branch.parent.Contains s ∧ ∀ c ∈ branch.clauses, c.Holds s

@[inline] def case : Case := branch.parent.bind fun windows =>
  (windows.assume model branch.clauses).push model

@[inline] def unpushed : Case := branch.parent.map fun windows =>
  (windows.assume model branch.clauses).windows

theorem Contains.cases {branch : Branch shop} {s : Schedule shop} (inside : branch.Contains s)
    (model : Model shop) : (branch.case model).Contains s ∧ (branch.unpushed model).Contains s := by
  obtain ⟨parent, clauses⟩ := branch
  obtain ⟨⟨windows, rfl, inside⟩, hold⟩ := inside
  exact ⟨Queue.push_contains (inside.assume hold), _, rfl, inside.assume hold⟩

end Branch

/-- What stays the same from the line `horizon` on. -/
structure Setting (shop : Shop) where
  model : Model shop
  tracks : Tracks model
  numbering : Numbering shop
  horizon : Int
  root : Case
  rooted : ∀ s : Schedule shop, s.Fits horizon → root.Contains s

/-- Clauses that no schedule within the horizon meets. -/
structure Lemma (setting : Setting shop) where
  clauses : List (Clause shop)
  refuted : ∀ s : Schedule shop, s.Fits setting.horizon → ¬ ∀ c ∈ clauses, c.Holds s

/-- The proved lemmas, and the last one with the cases that are left to refute, the next first. -/
structure Refutation (setting : Setting shop) where
  lemmas : Std.TreeMap Int (Lemma setting)
  name : Int
  clauses : List (Clause shop)
  cases : List (Branch shop)
  covered : ∀ s : Schedule shop, s.Fits setting.horizon → (∀ c ∈ clauses, c.Holds s) →
    ∃ case ∈ cases, case.Contains s

/-- The most ticks that the leaf `prices` will go through. -/
def mostPricedTicks := 10 ^ 7

namespace Setting
variable (setting : Setting shop) (lemmas : Std.TreeMap Int (Lemma setting))

/-- The evidence that these windows contain no schedule within the horizon. -/
structure Closed (windows : Windows) : Type where
  refuted : ∀ s : Schedule shop, s.Fits setting.horizon → ¬ windows.Contains s

def workload (windows : Windows) (terms : List Term) : Except String (setting.Closed windows) :=
  if over : windows.overloaded setting.model terms then
    pure ⟨fun _ _ inside => inside.not_overloaded over⟩
  else throw "there is no overload"

def leaf (windows : Windows) (words : List Word) : Except String (setting.Closed windows) := do
  let numbering := setting.numbering
  match words with
  | [.overload, .number r, .number a, .number b] =>
    setting.workload windows [⟨numbering.resource r, 1, a, b⟩]
  | .workload :: rest => setting.workload windows (← numbering.terms rest)
  | [.use, .number name] =>
    let some used := lemmas[name]? | throw "no earlier lemma has this number"
    if implied : used.clauses.all (windows.implies setting.model) then
      return ⟨fun s fits inside => used.refuted s fits fun c mem =>
        inside.holds (List.all_eq_true.1 implied c mem)⟩
    else throw "a condition of the lemma does not hold"
  | [.cost] =>
    if within : setting.model.isWithin (windows.earliestEnd setting.model) setting.horizon then
      throw "the earliest ends are within the horizon"
    else return ⟨fun _ fits inside =>
      within (Model.isWithin_iff.2 (fits.within.mono fun _ hi => inside.earliestEnd hi _))⟩
  | .clash :: .number r :: rest =>
    let some track := setting.tracks.get (numbering.resource r)
      | throw "there is no such resource of one unit"
    let members ← numbering.members rest
    if clash : track.clash windows members then
      return ⟨fun _ _ inside => Track.not_clash inside clash⟩
    else throw "the operations may fit"
  | .cycle :: rest =>
    let ring ← numbering.members rest
    if cycle : setting.tracks.cycle windows ring then
      return ⟨fun _ _ inside => Tracks.not_cycle inside cycle⟩
    else throw "the cycle is not too long"
  | .prices :: rest =>
    let prices ← numbering.prices rest
    if mostPricedTicks < prices.lastTick setting.model then
      throw s!"this checker does not cover prices over more than {mostPricedTicks} ticks"
    if dear : prices.refute setting.model setting.horizon then
      return ⟨fun _ fits _ => Prices.not_refute fits dear⟩
    else throw "the prices prove too little"
  | .empty :: _ => throw "every operation has an option left"
  | _ => malformed

def close (words : List Word) : (case : Case) →
    Except String (PLift (∀ s : Schedule shop, s.Fits setting.horizon → ¬ case.Contains s))
  | none => pure ⟨by simp [Case.Contains]⟩
  | some windows => do
    let closed ← setting.leaf lemmas windows words
    return ⟨by simpa [Case.Contains] using closed.refuted⟩

/-- Half of all cases end at once in an overload that needs no pushing, so try that first. -/
@[inline] def closeBranch (words : List Word) (branch : Branch shop) :
    Except String (PLift (∀ s : Schedule shop, s.Fits setting.horizon → ¬ branch.Contains s)) := do
  if let .overload :: _ := words then
    if let .ok ⟨closed⟩ := setting.close lemmas words (branch.unpushed setting.model) then
      return ⟨fun s fits inside => closed s fits (inside.cases _).2⟩
  let ⟨closed⟩ ← setting.close lemmas words (branch.case setting.model)
  return ⟨fun s fits inside => closed s fits (inside.cases _).1⟩

/-- Outside a tree, a line must begin a lemma. -/
def beginLemma : List Word → Except String (Refutation setting)
  | .lemma :: .number name :: rest => do
    if lemmas.contains name then throw "an earlier lemma has this number"
    let clauses ← setting.numbering.clauses [] rest rest.length
    return ⟨lemmas, name, clauses, [⟨setting.root, clauses⟩],
      fun _ fits hold => ⟨_, List.mem_cons_self, setting.rooted _ fits, hold⟩⟩
  | _ => malformed

end Setting

def Word.isLeaf : Word → Bool
  | overload | workload | clash | cycle | cost | prices | empty | use => true
  | _ => false

@[inline] def Refutation.read {setting : Setting shop} (words : List Word) :
    Refutation setting → Except String (Refutation setting)
  | ⟨lemmas, name, clauses, [], covered⟩ =>
    let proved := ⟨clauses, fun s fits hold => by simpa using covered s fits hold⟩
    setting.beginLemma (lemmas.insert name proved) words
  | ⟨lemmas, name, clauses, branch :: others, covered⟩ => do
    if words.head?.any Word.isLeaf then
      let closed ← setting.closeBranch lemmas words branch
      return ⟨lemmas, name, clauses, others, fun s fits hold => by
        simpa [closed.down s fits] using covered s fits hold⟩
    else
      let (split, []) ← setting.numbering.condition words | malformed
      let case := branch.case setting.model
      let cases := ⟨case, split.yes⟩ :: ⟨case, split.no⟩ :: others
      return ⟨lemmas, name, clauses, cases, fun s fits hold => by
        have ⟨found, mem, inside⟩ := covered s fits hold
        rcases List.mem_cons.1 mem with rfl | mem
        · rcases split.covers s with hold | hold
          · exact ⟨⟨case, split.yes⟩, by simp [cases], (inside.cases _).1, hold⟩
          · exact ⟨⟨case, split.no⟩, by simp [cases], (inside.cases _).1, hold⟩
        · exact ⟨found, by simp [cases, mem], inside⟩⟩

/-- What the lines before `horizon` have said. -/
structure Opening (shop : Shop) where
  model : Model shop
  numbering : Option (Numbering shop) := none
  ways : Option (Array Nat) := none
  reached : Option { value // shop.Reaches value } := none

inductive Phase (shop : Shop)
  | opening
  | horizon (setting : Setting shop)
  | lemmas (setting : Setting shop) (refutation : Refutation setting)

def Opening.readSchedule (opening : Opening shop) (words : List Word) :
    Except String (Opening shop) := do
  let model := opening.model
  let numbering := opening.numbering.getD (.first model)
  let given ← numbersIn words
  let ways := opening.ways.getD ((Array.range shop.size).map fun i =>
    (model.modes.get i).head?.elim 0 (·.number))
  if given.length ≠ numbering.operations.size ∨ ways.size ≠ shop.size then
    throw "expected an option and a start per operation"
  let starts := numbering.starts ways given
  let s : Schedule shop := ⟨(ways.getD · 0), (starts.getD · 0)⟩
  let value := model.value s.finish
  if accepted : model.accepts s ∧ model.isWithin s.finish value then
    return { opening with reached := some ⟨value, s, Model.feasible_of_accepts accepted.1,
      Model.isWithin_iff.1 accepted.2⟩ }
  else throw "the schedule is not feasible"

structure Checker (shop : Shop) where
  opening : Opening shop := { model := .of shop }
  phase : Phase shop := .opening
  lines : Nat := 0
  unread : ByteArray := .empty  -- the beginning of a line

namespace Checker

def readOpening (checker : Checker shop) (words : List Word) : Except String (Checker shop) := do
  let opening := checker.opening
  let model := opening.model
  match words, opening.numbering, opening.ways, opening.reached with
  | [.version, .number 2], none, none, none =>
    return { checker with opening.numbering := some (.current model) }
  | .options :: rest, _, none, none =>
    return { checker with opening.ways := some (← naturalsIn rest).toArray }
  | .schedule :: rest, _, _, none => return { checker with opening := ← opening.readSchedule rest }
  | [.horizon, .number horizon], _, _, _ =>
    let numbering := opening.numbering.getD (.first model)
    let setting :=
      ⟨model, .of model, numbering, horizon, model.root horizon, fun _ => model.root_contains⟩
    return { checker with phase := .horizon setting }
  | _, _, _, _ => malformed

@[inline] def readLine (checker : Checker shop) (words : List Word) :
    Except String (Checker shop) :=
  match words, checker with
  | [], checker | .comment :: _, checker => pure checker
  | words, ⟨opening, .lemmas setting refutation, lines, unread⟩ =>
    return ⟨opening, .lemmas setting (← refutation.read words), lines, unread⟩
  | words, checker@⟨_, .horizon setting, _, _⟩ =>
    return { checker with phase := .lemmas setting (← setting.beginLemma {} words) }
  | words, checker => checker.readOpening words

/-- `bytes[first:i]` is the beginning of line `number`. -/
def readFrom (checker : Checker shop) (bytes : @& ByteArray) (first i number : Nat) :
    Except String (Checker shop) :=
  if h : i < bytes.size then
    if bytes[i] = '\n'.toUInt8 then
      match checker.readLine (wordsIn bytes first i i []) with
      | .ok next => next.readFrom bytes (i + 1) (i + 1) (number + 1)
      | .error flaw => throw s!"line {number}: {flaw}"
    else checker.readFrom bytes first (i + 1) number
  else pure { checker with lines := number - 1, unread := bytes.extract first i }
termination_by bytes.size - i

/-- Take in the next piece of a proof, or say what is wrong with it. -/
def read (checker : Checker shop) (piece : ByteArray) : Except String (Checker shop) :=
  checker.readFrom (checker.unread ++ piece) 0 checker.unread.size (checker.lines + 1)

/-- What the lines so far prove, if the last lemma is complete and has no conditions. -/
def verdict (checker : Checker shop) : Option Verdict :=
  match checker.phase with
  | .lemmas setting { clauses := [], cases := [], .. } =>
    if setting.model.isWithin (fun _ => setting.model.lastEnd) setting.horizon then some .infeasible
    else some (.bound (setting.horizon + 1) (checker.opening.reached.map (·.val)))
  | _ => none

theorem holds_of_verdict {checker : Checker shop} {verdict : Verdict}
    (h : checker.verdict = some verdict) : verdict.Holds shop := by
  unfold Checker.verdict at h
  split at h
  next setting _ _ covered _ =>
    have refuted (s : Schedule shop) : ¬ s.Fits setting.horizon := fun fits => by
      simpa using covered s fits
    split at h <;> cases h
    next idle =>
      rw [Model.isWithin_iff, setting.model.lastEnd.property] at idle
      exact Shop.infeasible refuted idle
    next =>
      refine ⟨by simpa using Shop.not_reaches refuted, fun value found => ?_⟩
      obtain ⟨given, _, rfl⟩ := Option.map_eq_some_iff.1 found
      exact given.property
  next => cases h

end Checker
