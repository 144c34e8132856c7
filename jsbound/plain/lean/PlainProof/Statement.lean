/-! What a verdict means. `Nat` is 0, 1, 2, ..., and an `Int` may be negative. `:=` defines, or
gives a default, and `{}` has all defaults. `f x y` is f(x, y), and `→` is "implies". `a.getD i x`
is entry i of a, from 0, or x if there is none. An `Option` may be absent, so `∀ d ∈ deadline, ...`
says nothing without a deadline. `List.range n` is 0 to n - 1, `fun x => y` is x ↦ y, and `p.1` is
the first of a pair. A machine is a resource like any other. -/

structure Way where  -- one of the options for an operation
  (operation machine duration : Nat := 0)

structure Operation where
  (job family release wait : Nat := 0)
  (deadline fixedStart maxWait : Option Nat := none)
  after : List Nat := []  -- the operations that precede it, in its own job too
  further : List Nat := []  -- the resources that it needs besides its machine
  blocking : Bool := false

structure Job where
  weight : Nat := 1
  due : Option Int := none

structure Resource where
  capacity : Nat := 1
  downtime : List (Nat × Nat) := []  -- from, and until
  firstSetups : Array Nat := #[]  -- by family
  setups : Array (Array Nat) := #[]  -- by the family before, and the family after

inductive Objective | makespan | lateness | completion | tardiness | lateJobs

structure Shop where
  objective : Objective := .makespan
  jobs : Array Job := #[]
  operations : Array Operation := #[]
  ways : Array Way := #[]
  resources : Array Resource := #[]

namespace Shop
variable (shop : Shop)
abbrev size := shop.operations.size
def job (j : Nat) := shop.jobs.getD j {}
def operation (i : Nat) := shop.operations.getD i {}
def way (o : Nat) := shop.ways.getD o {}
def resource (r : Nat) := shop.resources.getD r {}
def firstSetup (r j : Nat) := (shop.resource r).firstSetups.getD (shop.operation j).family 0
def setup (r i j : Nat) :=
  ((shop.resource r).setups.getD (shop.operation i).family #[]).getD (shop.operation j).family 0
def operationsOf (j : Nat) := (List.range shop.size).filter fun i => (shop.operation i).job = j

/-- What job `j` adds to a sum, for each unit of its weight, if it ends at `time`. -/
def charge (j : Nat) (time : Int) : Int :=
  match shop.objective, (shop.job j).due with
  | .completion, _ => time
  | .tardiness, some due => max 0 (time - due)
  | .lateJobs, some due => if due < time then 1 else 0
  | _, _ => 0

/-- If each operation `i` ends at `finish i`, the objective's value is at most `limit`. -/
def ValueAtMost (finish : Nat → Int) (limit : Int) : Prop :=
  match shop.objective with
  | .makespan => ∀ i < shop.size, finish i ≤ limit
  | .lateness => ∀ i < shop.size, ∀ due ∈ (shop.job (shop.operation i).job).due,
      finish i - due ≤ limit
  | _ =>
    let lastFinish j := ((shop.operationsOf j).map finish).foldr max 0  -- the latest, or 0
    ((List.range shop.jobs.size).map fun j =>
      (shop.job j).weight * shop.charge j (lastFinish j)).sum ≤ limit
end Shop

/-- A way and a start for each operation. Real starts would gain nothing: round them all down. As
x + c ≤ y gives ⌊x⌋ + c ≤ ⌊y⌋ for a whole c, every date, wait, order and set-up is still kept. What
then occupies a resource at t did so just before t + 1. And no operation ends later. -/
structure Schedule (shop : Shop) where
  way : Nat → Nat
  start : Nat → Int

namespace Schedule
variable {shop : Shop} (s : Schedule shop)
def machine (i : Nat) := (shop.way (s.way i)).machine
def duration (i : Nat) := (shop.way (s.way i)).duration
def finish (i : Nat) : Int := s.start i + s.duration i
abbrev Holds (i r : Nat) : Prop :=  -- operation `i` takes a turn on resource `r`
  i < shop.size ∧ 0 < s.duration i ∧ (r = s.machine i ∨ r ∈ (shop.operation i).further)
def leaves (i r : Nat) : Int :=  -- when that turn ends
  if (shop.operation i).blocking ∧ r = s.machine i then max (s.finish i) (s.start (i + 1))
  else s.finish i
def load (r : Nat) (t : Int) : Nat :=  -- how many operations occupy `r` at time `t`
  (List.range shop.size).countP fun i => s.Holds i r ∧ s.start i ≤ t ∧ t < s.leaves i r

structure Feasible : Prop where
  ownWay : ∀ i < shop.size, s.way i < shop.ways.size ∧ (shop.way (s.way i)).operation = i
  release : ∀ i < shop.size, (shop.operation i).release ≤ s.start i
  deadline : ∀ i < shop.size, ∀ time ∈ (shop.operation i).deadline, s.finish i ≤ time
  fixedStart : ∀ i < shop.size, ∀ time ∈ (shop.operation i).fixedStart, s.start i = time
  order : ∀ j < shop.size, ∀ i ∈ (shop.operation j).after, i < shop.size →
    s.finish i + (shop.operation i).wait ≤ s.start j ∧
    ∀ most ∈ (shop.operation i).maxWait, s.start j ≤ s.finish i + most
  capacity : ∀ r t, s.load r t ≤ (shop.resource r).capacity
  downtime : ∀ r, ∀ span ∈ (shop.resource r).downtime, ∀ t : Int,
    span.1 ≤ t → t < span.2 → s.load r t = 0
  firstSetup : ∀ r j, (shop.resource r).capacity = 1 → s.Holds j r →
    (¬ ∃ k, s.Holds k r ∧ s.start k < s.start j) → shop.firstSetup r j ≤ s.start j
  setup : ∀ r i j, (shop.resource r).capacity = 1 → s.Holds i r → s.Holds j r →
    s.start i < s.start j → (¬ ∃ k, s.Holds k r ∧ s.start i < s.start k ∧ s.start k < s.start j) →
    s.leaves i r + shop.setup r i j ≤ s.start j
end Schedule

def Shop.Reaches (shop : Shop) (limit : Int) : Prop :=
  ∃ s : Schedule shop, s.Feasible ∧ shop.ValueAtMost s.finish limit

inductive Verdict | infeasible | bound (lower : Int) (reached : Option Int)

def Verdict.Holds (shop : Shop) : Verdict → Prop
  | infeasible => ∀ s : Schedule shop, ¬ s.Feasible
  | bound lower reached => ¬ shop.Reaches (lower - 1) ∧ ∀ value ∈ reached, shop.Reaches value
