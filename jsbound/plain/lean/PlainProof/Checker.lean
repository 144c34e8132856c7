import Std.Data.TreeMap.Basic
import PlainProof.Machines
import PlainProof.Words

/-! The checker's state, and what each line of a proof does to it.

The state carries the proof of all that it claims. So no way of reading lines into it, right or
wrong, can lead to a false verdict. Lean erases those proofs when it compiles. -/

variable (shop : Shop) (horizon : Int)

/-- Conditions that no schedule within the horizon meets. -/
structure Lemma where
  conditions : List (Condition shop)
  refuted : ∀ start, EndsBy shop horizon start → ¬ ∀ c ∈ conditions, c.Holds start

/-- A lemma whose tree is being read, and the cases that are left to refute, the next one first. -/
structure Tree where
  name : Int
  conditions : List (Condition shop)
  cases : List Windows
  covered : ∀ start, EndsBy shop horizon start → (∀ c ∈ conditions, c.Holds start) →
    ∃ windows ∈ cases, windows.Contain shop horizon start

/-- All that follows the line `horizon`. -/
structure Refutation where
  horizon : Int
  root : { windows // windows = Windows.first shop }
  lemmas : Std.TreeMap Int (Lemma shop horizon) := {}
  last : Option (Tree shop horizon) := none

structure Checker where
  machines : Machines shop := .of shop
  makespan : Option { time // ∃ start, EndsBy shop time start } := none
  refutation : Option (Refutation shop) := none

def malformed {α : Type} : Except String α := throw "it is malformed, out of range or out of place"

@[inline] def index (size : Nat) (i : Int) : Except String (Fin size) :=
  if h : 0 ≤ i ∧ i < size then pure ⟨i.toNat, by omega⟩ else malformed

def readCondition (kind : String) (i time : Int) : Except String (Condition shop) := do
  if kind = "from" ∨ kind = "before" then return ⟨kind = "from", ← index shop.size i, time⟩
  malformed

def readConditions (read : List (Condition shop)) :
    List Word → Except String (List (Condition shop))
  | [] => pure read
  | .text kind :: .number i :: .number time :: rest => do
    readConditions ((← readCondition shop kind i time) :: read) rest
  | _ => malformed

variable {shop horizon}

namespace Tree

def begin (root : { windows // windows = Windows.first shop }) (name : Int)
    (conditions : List (Condition shop)) : Tree shop horizon where
  name; conditions
  cases := [conditions.foldl (·.assume horizon) root.val]
  covered start ends hold := ⟨_, List.mem_cons_self,
    List.foldlRecOn (motive := (Windows.Contain shop horizon · start)) conditions _
      (by rw [root.property]; exact Windows.first_contain ends)
      fun _ inside c hc => inside.assume ends (hold c hc)⟩

/-- The cases that take the place of `windows`: two after a split, and none after a leaf. -/
def node (machines : Machines shop) (lemmas : Std.TreeMap Int (Lemma shop horizon))
    (windows : Windows) (words : List Word) : Except String { cases : List Windows //
      ∀ start, EndsBy shop horizon start → windows.Contain shop horizon start →
        ∃ case ∈ cases, case.Contain shop horizon start } := do
  match words with
  | [.text kind, .number i, .number time] =>
    let c ← readCondition shop kind i time
    return ⟨[windows.assume horizon c, windows.assume horizon c.opposite], fun start ends inside =>
      (c.holds_or_opposite start).elim
        (fun holds => ⟨_, by simp, inside.assume ends holds⟩)
        (fun holds => ⟨_, by simp, inside.assume ends holds⟩)⟩
  | [.text "overload", .number m, .number a, .number b] =>
    let m ← index machines.lists.size m
    if over : machines.overloaded horizon windows m a b then
      return ⟨[], fun _ ends inside => absurd over (Machines.not_overloaded ends inside)⟩
    else throw "the machine is not overloaded"
  | [.text "empty", .number i] =>
    let i ← index shop.size i
    if empty : windows.latest shop horizon i < windows.heads.get i then
      return ⟨[], fun _ _ inside => by have := inside.between i.isLt; omega⟩
    else throw "the window is not empty"
  | [.text "use", .number name] =>
    let some used := lemmas[name]? | throw "no earlier lemma has this number"
    if implied : used.conditions.all (windows.imply horizon) then
      return ⟨[], fun start ends inside => False.elim <| used.refuted start ends fun c hc =>
        inside.holds (List.all_eq_true.1 implied c hc)⟩
    else throw "a condition of the lemma does not hold"
  | _ => malformed

def toLemma (tree : Tree shop horizon) (closed : tree.cases = []) : Lemma shop horizon :=
  ⟨tree.conditions, fun start ends hold => by simpa [closed] using tree.covered start ends hold⟩

end Tree

namespace Refutation

/-- Outside a tree, a line must begin a lemma. -/
def beginLemma (state : Refutation shop) : List Word → Except String (Refutation shop)
  | .text "lemma" :: .number name :: rest => do
    if state.lemmas.contains name then throw "an earlier lemma has this number"
    return { state with last := some (.begin state.root name (← readConditions shop [] rest)) }
  | _ => malformed

def read (machines : Machines shop) (state : Refutation shop) (words : List Word) :
    Except String (Refutation shop) := do
  let some tree := state.last | state.beginLemma words
  match left : tree.cases with
  | [] =>
    beginLemma { state with lemmas := state.lemmas.insert tree.name (tree.toLemma left) } words
  | windows :: others =>
    let ⟨cases, cover⟩ ← Tree.node machines state.lemmas windows words
    return { state with last := some { tree with
      cases := cases ++ others
      covered := fun start ends hold => by
        have := tree.covered start ends hold
        have := cover start ends
        grind } }

end Refutation

namespace Checker

def readSchedule (checker : Checker shop) (words : List Word) : Except String (Checker shop) := do
  let some starts := words.toArray.mapM Word.number? | malformed
  if starts.size ≠ shop.size then throw "expected a start per operation"
  let time :=
    (starts.zip shop).foldl (fun time (start, one) => max time (start + one.duration)) (0 : Int)
  if accepted : checker.machines.accept time (starts[·]!) then
    return { checker with makespan := some ⟨time, _, Machines.endsBy_of_accept accepted⟩ }
  else throw "the schedule is not feasible"

/-- Take in one line, or say what is wrong with it. -/
def read (checker : Checker shop) (words : List Word) : Except String (Checker shop) := do
  match words, checker.refutation with
  | [], _ => return checker
  | _, some state =>
    return { checker with refutation := some (← state.read checker.machines words) }
  | [.text "horizon", .number horizon], none =>
    return { checker with refutation := some { horizon, root := ⟨.first shop, rfl⟩ } }
  | .text "schedule" :: rest, none =>
    if checker.makespan.isSome then malformed else checker.readSchedule rest
  | _, none => malformed

/-- What the lines so far prove, if the last lemma is complete and has no conditions. -/
def verdict (checker : Checker shop) : Option Verdict := do
  let state ← checker.refutation
  let tree ← state.last
  if tree.cases.isEmpty && tree.conditions.isEmpty then
    some ⟨state.horizon, checker.makespan.map (·.val)⟩
  else none

theorem holds_of_verdict {checker : Checker shop} {verdict : Verdict}
    (h : checker.verdict = some verdict) : verdict.Holds shop := by
  simp only [Checker.verdict, Option.bind_eq_bind, Option.bind_eq_some_iff,
    Option.ite_none_right_eq_some, Bool.and_eq_true, List.isEmpty_iff, Option.some.injEq] at h
  obtain ⟨state, _, tree, _, ⟨closed, unconditional⟩, rfl⟩ := h
  refine ⟨fun start ends => ?_, fun time found => ?_⟩
  · exact (tree.toLemma closed).refuted start ends (by simp [Tree.toLemma, unconditional])
  · obtain ⟨given, _, rfl⟩ := Option.map_eq_some_iff.1 found
    exact given.property

end Checker
