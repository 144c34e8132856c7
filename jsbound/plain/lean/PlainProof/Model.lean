import PlainProof.Shift
import PlainProof.Table

/-! The shop as the rules look things up in it.

Each operation has two *sides*. Its head is its start, and its tail is minus its end. The one is the
other with time running backwards, so one rule pushes lower bounds on both. -/

inductive Side | head | tail

/-- The place of a side of way or operation `k` in a table. -/
@[inline] def Side.slot (k : Nat) : Side → Nat
  | head => k + k
  | tail => k + k + 1

/-- A way, with all that a rule asks about it. -/
structure Mode where
  (number operation : Nat)
  duration : Int
  holds : List Nat
  blocks : Option Nat

/-- A bound on a side of `source` gives one on that side of `target`. A least lag counts from the
far end of the source, and a maximal one up to the far end of the target. -/
structure Link where
  side : Side
  (source target : Nat)
  lag : Int
  isMaximal : Bool

namespace Shop
variable (shop : Shop)

def mode (o : Nat) : Mode :=
  let way := shop.way o
  let operation := shop.operation way.operation
  { number := o, operation := way.operation, duration := way.duration
    holds := if 0 < way.duration then way.machine :: operation.further else []
    blocks :=
      if operation.blocking ∧ way.operation + 1 < shop.size then some way.machine else none }

def modesOf (i : Nat) : List Mode :=
  ((List.range shop.ways.size).map shop.mode).filter (·.operation = i)

/-- A maximal wait counts only before a sole successor, or windows could shrink by a tick a lap. -/
def linksOf (i j : Nat) : List Link :=
  let wait := (shop.operation i).wait
  ⟨.head, i, j, wait, false⟩ :: ⟨.tail, j, i, wait, false⟩ :: match (shop.operation i).maxWait with
    | some most =>
      if shop.operations.countP (·.after.contains i) = 1 then
        [⟨.head, j, i, -most, true⟩, ⟨.tail, i, j, -most, true⟩]
      else []
    | none => []

def links : List Link :=
  (List.range shop.size).flatMap fun j =>
    ((shop.operation j).after.filter (· < shop.size)).flatMap (shop.linksOf · j)

def usersWith (modesOf : Nat → List Mode) (r : Nat) : List Nat :=
  (List.range shop.size).filter fun i => (modesOf i).any (·.holds.contains r)

/-- The operations that may hold `r`. -/
def users (r : Nat) : List Nat := shop.usersWith shop.modesOf r

def linksFrom (slot : Nat) : List Link :=
  shop.links.filter fun link => link.side.slot link.source = slot

def stoppages (r : Nat) : List (Nat × Nat) := (shop.resource r).downtime.mergeSort (·.1 ≤ ·.1)

end Shop

structure Model (shop : Shop) where
  modes : Memo shop.modesOf
  links : Memo shop.linksFrom
  users : Memo shop.users
  stoppages : Memo shop.stoppages
  members : Memo shop.operationsOf
  lastEnd : { time // time = shop.lastEnd }

def Model.of (shop : Shop) : Model shop :=
  let modes : Memo shop.modesOf := .groups shop.size _ _
  let ways : Memo shop.waysOf := .groups shop.size _ _
  { modes
    links := .groups (2 * shop.size) _ _
    users :=
      ⟨.ofFn (n := shop.resources.size) (shop.usersWith (modes.get ·) ·), by simp [Shop.users]⟩
    stoppages := .upTo shop.resources.size
    members := .groups shop.jobs.size _ _
    lastEnd := ⟨shop.lastEndWith (ways.get ·), by simp [Shop.lastEnd]⟩ }

namespace Schedule
variable {shop : Shop} {s : Schedule shop} {i r : Nat}

def mode (s : Schedule shop) (i : Nat) : Mode := shop.mode (s.way i)

def time (s : Schedule shop) (i : Nat) : Side → Int
  | .head => s.start i
  | .tail => -s.finish i

theorem mode_number : (s.mode i).number = s.way i := rfl

theorem mode_duration : (s.mode i).duration = s.duration i := rfl

theorem finish_le_leaves (s : Schedule shop) (i r : Nat) :
    s.start i + s.duration i ≤ s.leaves i r := by
  simp only [leaves, finish]
  split <;> omega

namespace Feasible
variable (feasible : s.Feasible)
include feasible

theorem start_nonneg (hi : i < shop.size) : 0 ≤ s.start i := by
  have := feasible.release i hi
  omega

theorem mode_operation (hi : i < shop.size) : (s.mode i).operation = i := (feasible.ownWay i hi).2

theorem mode_mem (hi : i < shop.size) : s.mode i ∈ shop.modesOf i :=
  List.mem_filter.2 ⟨List.mem_map_of_mem (List.mem_range.2 (feasible.ownWay i hi).1),
    decide_eq_true (feasible.mode_operation hi)⟩

theorem mode_holds (hi : i < shop.size) : r ∈ (s.mode i).holds ↔ s.Holds i r := by
  simp only [mode, Shop.mode, (feasible.ownWay i hi).2, Holds, duration, machine]
  grind

theorem mode_blocks (hi : i < shop.size) (blocks : (s.mode i).blocks = some r) :
    i + 1 < shop.size ∧ s.start (i + 1) ≤ s.leaves i r := by
  simp only [mode, Shop.mode, (feasible.ownWay i hi).2] at blocks
  grind [leaves, machine]

theorem mem_users (holds : s.Holds i r) : i ∈ shop.users r := by
  simp only [Shop.users, Shop.usersWith, List.mem_filter, List.mem_range, List.any_eq_true,
    List.contains_iff_mem]
  exact ⟨holds.1, _, feasible.mode_mem holds.1, (feasible.mode_holds holds.1).2 holds⟩

theorem link {link : Link} (mem : link ∈ shop.links) : link.source < shop.size ∧
    s.time link.source link.side + link.lag ≤ s.time link.target link.side +
      if link.isMaximal then (s.duration link.target : Int) else -s.duration link.source := by
  simp only [Shop.links, List.mem_flatMap, List.mem_range, List.mem_filter,
    decide_eq_true_eq] at mem
  obtain ⟨j, hj, i, ⟨arc, hi⟩, mem⟩ := mem
  have ⟨wait, maxWait⟩ := feasible.order j hj i arc hi
  simp only [Shop.linksOf, List.mem_cons] at mem
  rcases mem with rfl | rfl | mem
  · grind [time, finish]
  · grind [time, finish]
  · split at mem
    next most given =>
      have := maxWait most given
      simp only [List.mem_ite_nil_right, List.mem_cons, List.not_mem_nil, or_false] at mem
      rcases mem.2 with rfl | rfl <;> grind [time, finish]
    next => cases mem

end Feasible
end Schedule
