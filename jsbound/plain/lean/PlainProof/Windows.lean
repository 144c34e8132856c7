import PlainProof.Statement
import PlainProof.Table

/-! The windows of the operations, and how a condition narrows them.

A window is kept as a head, the least time before the start, and a tail, the least time from the
end to the horizon. The two are mirror images, so one rule pushes both along a job. -/

inductive Side | head | tail

variable (shop : Shop) (horizon : Int)

/-- What a side's table bounds from below. -/
def Side.time (start : Nat → Int) (i : Nat) : Side → Int
  | head => start i
  | tail => horizon - (start i + shop[i]!.duration)

/-- The operation of the same job to which `i` passes a bound on. -/
@[inline] def Side.next (i : Nat) : Side → Option Nat
  | head => if i + 1 < shop.size ∧ shop[i]!.job = shop[i + 1]!.job then some (i + 1) else none
  | tail => if 0 < i ∧ shop[i - 1]!.job = shop[i]!.job then some (i - 1) else none

def Side.Bounds (side : Side) (table : Table) (start : Nat → Int) : Prop :=
  ∀ i < shop.size, table.get i ≤ side.time shop horizon start i

/-- Raise the bound of `i` to `time`, and push it along the job for at most `steps` operations. -/
def Side.raise (side : Side) (table : Table) (i : Nat) (time : Int) : (steps : Nat) → Table
  | 0 => table
  | steps + 1 =>
    if table.get i < time then
      match side.next shop i with
      | some j => side.raise (table.set i time) j (time + shop[i]!.duration) steps
      | none => table.set i time
    else table

/-- The bounds that job order alone gives. `order` should list each job from this side's end. -/
def Side.first (side : Side) (order : List (Fin shop.size)) : Table :=
  order.foldl (init := .zeros shop.size) fun table i =>
    match side.next shop i.val with
    | some j => side.raise shop table j (table.get i.val + shop[i.val]!.duration) shop.size
    | none => table

/-- Operation `i` starts at or after `time` if `isFrom`, and before it otherwise. -/
structure Condition where
  isFrom : Bool
  i : Fin shop.size
  time : Int

structure Windows where
  heads : Table
  tails : Table

def Windows.first : Windows :=
  let order := List.finRange shop.size
  ⟨Side.head.first shop order, Side.tail.first shop order.reverse⟩

@[inline] def Windows.latest (windows : Windows) (i : Nat) : Int :=
  horizon - windows.tails.get i - shop[i]!.duration

def Windows.Contain (windows : Windows) (start : Nat → Int) : Prop :=
  Side.head.Bounds shop horizon windows.heads start ∧
  Side.tail.Bounds shop horizon windows.tails start

variable {shop}

def Condition.Holds (c : Condition shop) (start : Nat → Int) : Prop :=
  if c.isFrom then c.time ≤ start c.i else start c.i < c.time

def Condition.opposite (c : Condition shop) : Condition shop := { c with isFrom := !c.isFrom }

def Windows.assume (windows : Windows) (c : Condition shop) : Windows :=
  if c.isFrom then
    { windows with heads := Side.head.raise shop windows.heads c.i c.time shop.size }
  else
    let tail := horizon - (c.time - 1 + shop[c.i.val]!.duration)
    { windows with tails := Side.tail.raise shop windows.tails c.i tail shop.size }

def Windows.imply (windows : Windows) (c : Condition shop) : Bool :=
  if c.isFrom then c.time ≤ windows.heads.get c.i else windows.latest shop horizon c.i < c.time

/-! None of these steps loses a schedule. -/

variable {horizon} {start : Nat → Int} {side : Side} {windows : Windows}

theorem Side.next_later (ends : EndsBy shop horizon start) {i j : Nat} (hi : i < shop.size)
    (h : side.next shop i = some j) :
    j < shop.size ∧
      side.time shop horizon start i + shop[i]!.duration ≤ side.time shop horizon start j := by
  cases side <;> simp only [next, Option.ite_none_right_eq_some, Option.some.injEq] at h
  · obtain ⟨⟨inside, same⟩, rfl⟩ := h
    exact ⟨inside, ends.1.jobOrder i inside same⟩
  · obtain ⟨⟨positive, same⟩, rfl⟩ := h
    have order := ends.1.jobOrder (i - 1)
    rw [Nat.sub_add_cancel positive] at order
    have := order hi same
    simp only [time]
    omega

theorem Side.raise_bounds (ends : EndsBy shop horizon start) {table : Table} {i steps : Nat}
    {t : Int} (bounds : side.Bounds shop horizon table start) (hi : i < shop.size)
    (ht : t ≤ side.time shop horizon start i) :
    side.Bounds shop horizon (side.raise shop table i t steps) start := by
  induction steps generalizing table i t with
  | zero => exact bounds
  | succ steps rest =>
    have raised : side.Bounds shop horizon (table.set i t) start := fun j hj => by
      have := bounds j hj
      rcases table.get_set i j t with _ | ⟨rfl, _⟩ <;> omega
    unfold raise
    split
    · split
      next j h =>
        have ⟨hj, _⟩ := next_later ends hi h
        exact rest raised hj (by omega)
      next => exact raised
    · exact bounds

theorem Side.first_bounds (ends : EndsBy shop horizon start) (order : List (Fin shop.size)) :
    side.Bounds shop horizon (side.first shop order) start := by
  refine List.foldlRecOn (motive := (side.Bounds shop horizon · start)) order _ ?_ ?_
  · intro i hi
    have := ends.1.fromZero i hi
    have := ends.2 i hi
    cases side <;> simp only [Table.get_zeros, time] <;> omega
  · intro table bounds i _
    split
    next j h =>
      have ⟨hj, _⟩ := next_later ends i.isLt h
      have := bounds i i.isLt
      exact raise_bounds ends bounds hj (by omega)
    next => exact bounds

theorem Windows.first_contain (ends : EndsBy shop horizon start) :
    (first shop).Contain shop horizon start :=
  ⟨Side.first_bounds ends _, Side.first_bounds ends _⟩

theorem Windows.Contain.between (inside : windows.Contain shop horizon start) {i : Nat}
    (hi : i < shop.size) :
    windows.heads.get i ≤ start i ∧ start i ≤ windows.latest shop horizon i := by
  have head := inside.1 i hi
  have tail := inside.2 i hi
  simp only [Side.time, latest] at *
  omega

theorem Windows.Contain.assume (inside : windows.Contain shop horizon start)
    (ends : EndsBy shop horizon start) {c : Condition shop} (holds : c.Holds start) :
    (windows.assume horizon c).Contain shop horizon start := by
  unfold Windows.assume
  unfold Condition.Holds at holds
  split
  next h => exact ⟨Side.raise_bounds ends inside.1 c.i.isLt (by rwa [if_pos h] at holds), inside.2⟩
  next h =>
    rw [if_neg h] at holds
    exact ⟨inside.1, Side.raise_bounds ends inside.2 c.i.isLt (by simp only [Side.time]; omega)⟩

theorem Windows.Contain.holds (inside : windows.Contain shop horizon start) {c : Condition shop}
    (implied : windows.imply horizon c) : c.Holds start := by
  have := inside.between c.i.isLt
  simp only [imply, Condition.Holds] at *
  grind

theorem Condition.holds_or_opposite (c : Condition shop) (start : Nat → Int) :
    c.Holds start ∨ c.opposite.Holds start := by
  simp only [Holds, opposite]
  grind
