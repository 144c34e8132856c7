import PlainProof.Windows

/-! The conditions of lemmas and splits. Each, and each one's opposite, is one or two clauses. -/

/-- Some of an operation's ways. -/
inductive Scope | all | only (way : Nat) | except (way : Nat)

@[inline] def Scope.has (way : Nat) : Scope → Bool
  | all => true
  | only named => way = named
  | except named => way ≠ named

/-- If operation `i` is done in one of these ways, it starts at or after `time` if `isFrom`, and
before it otherwise. As nothing starts before 0, a clause can also rule ways out. -/
structure Clause (shop : Shop) where
  i : Fin shop.size
  scope : Scope
  isFrom : Bool
  time : Int

variable {shop : Shop} (model : Model shop)

def Clause.Holds (c : Clause shop) (s : Schedule shop) : Prop :=
  c.scope.has (s.way c.i) → if c.isFrom then c.time ≤ s.start c.i else s.start c.i < c.time

/-- A condition, and what holds if it does not. -/
structure Split (shop : Shop) where
  (yes no : List (Clause shop))
  covers : ∀ s : Schedule shop, (∀ c ∈ yes, c.Holds s) ∨ ∀ c ∈ no, c.Holds s

namespace Split

@[inline] def opposite (split : Split shop) : Split shop :=
  ⟨split.no, split.yes, fun s => (split.covers s).symm⟩

/-- `from` or `before` -/
@[inline] def start (i : Fin shop.size) (isFrom : Bool) (time : Int) : Split shop :=
  ⟨[⟨i, .all, isFrom, time⟩], [⟨i, .all, !isFrom, time⟩], fun s => by
    cases isFrom <;> simp [Clause.Holds, Scope.has] <;> omega⟩

/-- `on` -/
def way (i : Fin shop.size) (o : Nat) : Split shop :=
  ⟨[⟨i, .except o, false, 0⟩], [⟨i, .only o, false, 0⟩], fun s => by
    simp [Clause.Holds, Scope.has]; omega⟩

/-- `late` or `early` -/
def wayAndStart (i : Fin shop.size) (o : Nat) (isFrom : Bool) (time : Int) : Split shop :=
  ⟨[⟨i, .except o, false, 0⟩, ⟨i, .only o, isFrom, time⟩],
    [⟨i, .only o, !isFrom, time⟩], fun s => by
    cases isFrom <;> simp [Clause.Holds, Scope.has] <;> omega⟩

end Split

def Queue.assume (queue : Queue) (c : Clause shop) : Queue :=
  queue.raise model (if c.isFrom then .head else .tail) c.i (c.scope.has ·.number) fun mode =>
    if c.isFrom then c.time else 1 - c.time - mode.duration

/-- Nothing is pushed yet. -/
def Table.assume (windows : Windows) (clauses : List (Clause shop)) : Queue :=
  clauses.foldl (Queue.assume model) ⟨windows, .emptyWithCapacity 16, false⟩

def Table.implies (windows : Windows) (c : Clause shop) : Bool :=
  windows.always model c.i fun mode => !c.scope.has mode.number ||
    if c.isFrom then c.time ≤ windows.bound mode .head else windows.latestStart mode < c.time

variable {model} {windows : Windows} {s : Schedule shop}

theorem Table.Contains.assume (inside : windows.Contains s) {clauses : List (Clause shop)}
    (hold : ∀ c ∈ clauses, c.Holds s) : (windows.assume model clauses).windows.Contains s := by
  refine List.foldlRecOn (motive := fun queue : Queue => queue.windows.Contains s) _ _ inside
    fun _ inside c mem => Queue.raise_contains inside fun _ has => ?_
  have holds := hold c mem has
  cases h : c.isFrom <;>
    simp [h, Schedule.time, Schedule.finish, Schedule.mode_duration] at holds ⊢ <;> omega

theorem Table.Contains.holds (inside : windows.Contains s) {c : Clause shop}
    (implied : windows.implies model c) : c.Holds s := by
  have := inside.between c.i.isLt
  have := inside.always c.i.isLt implied
  simp only [Clause.Holds, Schedule.mode_number] at *
  grind
