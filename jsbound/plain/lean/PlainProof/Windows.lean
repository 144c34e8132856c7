import PlainProof.Values

/-! The windows: for each way, a lower bound on each side that applies if the way is chosen.

Nothing here needs the pushing to reach its fixpoint, so it runs on fuel. -/

abbrev Windows := Table

@[inline] def Side.mirror : Side → Side
  | head => tail
  | tail => head

variable {shop : Shop} (model : Model shop)

namespace Table
variable (windows : Windows)

@[inline] def bound (mode : Mode) (side : Side) : Int := windows.get (side.slot mode.number)

@[inline] def isLeft (mode : Mode) : Bool :=
  windows.bound mode .head + mode.duration + windows.bound mode .tail ≤ 0

/-- The least of `f` over the ways that operation `i` has left. -/
@[inline] def lowest (i : Nat) (f : Mode → Int) : Int := least windows.isLeft f (model.modes.get i)

@[inline] def always (i : Nat) (p : Mode → Bool) : Bool :=
  (model.modes.get i).all fun mode => p mode || !windows.isLeft mode

@[inline] def latestStart (mode : Mode) : Int := -(windows.bound mode .tail + mode.duration)

def earliest (i : Nat) : Int := windows.lowest model i (windows.bound · .head)

def earliestEnd (i : Nat) : Int :=
  windows.lowest model i fun mode => windows.bound mode .head + mode.duration

def latest (i : Nat) : Int := -windows.lowest model i (-windows.latestStart ·)

/-- The earliest time at which a way can leave a resource. -/
@[inline] def leaving (mode : Mode) (r : Nat) : Int :=
  let finish := windows.bound mode .head + mode.duration
  match mode.blocks with
  | some machine =>
    if machine = r then max finish (windows.earliest model (mode.operation + 1)) else finish
  | none => finish

structure Contains (s : Schedule shop) : Prop where
  feasible : s.Feasible
  bounds : ∀ i < shop.size, ∀ side, windows.bound (s.mode i) side ≤ s.time i side

namespace Contains
variable {model windows} {s : Schedule shop} {i : Nat}
variable (inside : windows.Contains s) (hi : i < shop.size)
include inside hi

theorem between : windows.bound (s.mode i) .head ≤ s.start i ∧
    s.start i ≤ windows.latestStart (s.mode i) := by
  have head := inside.bounds i hi .head
  have tail := inside.bounds i hi .tail
  simp only [Schedule.time, Schedule.finish, latestStart, Schedule.mode_duration] at *
  omega

theorem isLeft : windows.isLeft (s.mode i) := by
  have := inside.between hi
  simp only [Table.isLeft, latestStart, decide_eq_true_eq] at *
  omega

theorem lowest (model : Model shop) (f : Mode → Int) : windows.lowest model i f ≤ f (s.mode i) :=
  least_le f (by simpa using inside.feasible.mode_mem hi) (inside.isLeft hi)

theorem always {p : Mode → Bool} (all : windows.always model i p) : p (s.mode i) := by
  simp only [Table.always, Memo.get_eq, List.all_eq_true] at all
  simpa [inside.isLeft hi] using all _ (inside.feasible.mode_mem hi)

theorem earliest (model : Model shop) : windows.earliest model i ≤ s.start i :=
  Int.le_trans (inside.lowest hi model _) (inside.between hi).1

theorem earliestEnd (model : Model shop) : windows.earliestEnd model i ≤ s.finish i :=
  Int.le_trans (inside.lowest hi model _) (Int.add_le_add_right (inside.between hi).1 _)

theorem latest (model : Model shop) : s.start i ≤ windows.latest model i := by
  have := inside.lowest hi model (-windows.latestStart ·)
  have := inside.between hi
  simp only [Table.latest]
  omega

theorem leaving (model : Model shop) (r : Nat) :
    windows.leaving model (s.mode i) r ≤ s.leaves i r := by
  have := inside.between hi
  have := s.finish_le_leaves i r
  simp only [Table.leaving, inside.feasible.mode_operation hi, Schedule.mode_duration]
  split
  next machine blocks =>
    have ⟨next, _⟩ := inside.feasible.mode_blocks hi blocks
    have := inside.earliest next model
    grind
  next => omega

end Contains
end Table

/-- Windows, and the sides of operations whose changes are to be pushed along the links. -/
structure Queue where
  windows : Windows
  changed : Array Nat
  hasLostWay : Bool

namespace Queue

@[inline] def raiseWay (queue : Queue) (side : Side) (mode : Mode) (time : Int) : Queue :=
  let old := queue.windows.bound mode side
  if time ≤ old then queue else
  let most := -(queue.windows.bound mode side.mirror + mode.duration)
  if most < old then queue else
  let ⟨windows, changed, hasLostWay⟩ := queue
  let windows := windows.set (side.slot mode.number) time
  let slot := side.slot mode.operation
  if most < time then ⟨windows, (changed.push slot).push (side.mirror.slot mode.operation), true⟩
  else if changed.getD (changed.size - 1) (slot + 1) = slot then ⟨windows, changed, hasLostWay⟩
  else ⟨windows, changed.push slot, hasLostWay⟩

/-- Raise a side of those ways of operation `i` that `p` admits. -/
@[inline] def raise (queue : Queue) (side : Side) (i : Nat) (p : Mode → Bool) (time : Mode → Int) :=
  (model.modes.get i).foldl (init := queue) fun queue mode =>
    if p mode then queue.raiseWay side mode (time mode) else queue

@[inline] def follow (queue : Queue) (link : Link) : Queue :=
  let windows := queue.windows
  let time := link.lag + windows.lowest model link.source fun mode =>
    if link.isMaximal then windows.bound mode link.side
    else windows.bound mode link.side + mode.duration
  queue.raise model link.side link.target (fun _ => true) fun mode =>
    if link.isMaximal then time - mode.duration else time

/-- Push the changes from number `next` on. There is no result if an operation has no way left. -/
def push (queue : Queue) (next : Nat := 0) : (fuel : Nat := 1000000000) → Option Windows
  | 0 => some queue.windows
  | fuel + 1 =>
    if h : next < queue.changed.size then
      let slot := queue.changed[next]
      if queue.hasLostWay && slot / 2 < shop.size &&
        queue.windows.always model (slot / 2) fun _ => false then none
      else ((model.links.get slot).foldl (follow model) queue).push (next + 1) fuel
    else some queue.windows

variable {model} {queue : Queue} {s : Schedule shop} {side : Side}

theorem raiseWay_contains (inside : queue.windows.Contains s) {mode : Mode} {time : Int}
    (le : ∀ i < shop.size, s.way i = mode.number → time ≤ s.time i side) :
    (queue.raiseWay side mode time).windows.Contains s := by
  have raised : Table.Contains (queue.windows.set (side.slot mode.number) time) s :=
    ⟨inside.feasible, fun i hi other => by
      have old := inside.bounds i hi other
      have := le i hi
      simp only [Table.bound, Schedule.mode_number] at old ⊢
      rcases queue.windows.get_set (side.slot mode.number) (other.slot (s.way i)) time with
        same | ⟨slot, new⟩
      · omega
      · rw [new]
        cases side <;> cases other <;> simp only [Side.slot] at slot <;> omega⟩
  simp only [raiseWay]
  repeat' split
  all_goals assumption

theorem raise_contains (inside : queue.windows.Contains s) {i : Nat} {p : Mode → Bool}
    {time : Mode → Int} (le : i < shop.size → p (s.mode i) → time (s.mode i) ≤ s.time i side) :
    (queue.raise model side i p time).windows.Contains s := by
  refine List.foldlRecOn (motive := fun queue : Queue => queue.windows.Contains s) _ _ inside ?_
  intro queue inside mode mem
  simp only [Memo.get_eq, Shop.modesOf, List.mem_filter, List.mem_map, decide_eq_true_eq] at mem
  obtain ⟨⟨o, _, rfl⟩, rfl⟩ := mem
  split
  next admitted =>
    refine raiseWay_contains inside fun j hj (same : s.way j = o) => ?_
    subst same
    have own : (shop.mode (s.way j)).operation = j := inside.feasible.mode_operation hj
    rw [own] at le
    exact le hj admitted
  next => exact inside

theorem follow_contains (inside : queue.windows.Contains s) {link : Link}
    (mem : link ∈ shop.links) :
    (queue.follow model link).windows.Contains s := by
  have ⟨source, lag⟩ := inside.feasible.link mem
  have := inside.bounds _ source link.side
  refine raise_contains inside fun _ _ => ?_
  have := inside.lowest source model (queue.windows.bound · link.side)
  have := inside.lowest source model fun mode => queue.windows.bound mode link.side + mode.duration
  cases h : link.isMaximal <;>
    simp only [h, Schedule.mode_duration, if_true, Bool.false_eq_true, if_false] at * <;> omega

theorem push_contains (inside : queue.windows.Contains s) {next fuel : Nat} :
    ∃ windows ∈ queue.push model next fuel, windows.Contains s := by
  induction fuel generalizing queue next with
  | zero => exact ⟨_, rfl, inside⟩
  | succ fuel step =>
    simp only [push]
    split
    · split
      next empty =>
        simp only [Bool.and_eq_true, decide_eq_true_eq] at empty
        cases inside.always empty.1.2 empty.2
      next =>
        refine step (List.foldlRecOn (motive := fun queue : Queue => queue.windows.Contains s)
          _ _ inside fun _ inside link mem => follow_contains inside ?_)
        exact (List.mem_filter.1 (Memo.get_eq model.links _ ▸ mem)).1
    · exact ⟨_, rfl, inside⟩

end Queue

/-- What the dates, the horizon and the last end say about a side of a way. -/
def Model.dated (horizon : Int) (mode : Mode) : Side → Int
  | .head =>
    let operation := shop.operation mode.operation
    max operation.release (operation.fixedStart.getD 0)
  | .tail =>
    let operation := shop.operation mode.operation
    let last := model.lastEnd.val
    let deadline := operation.deadline.elim last (↑·)
    let fixed := operation.fixedStart.elim last (· + mode.duration)
    let due := (shop.grace mode.operation).elim last (horizon + ·)
    0 - min (min last deadline) (min fixed due)

def Model.root (horizon : Int) : Option Windows :=
  let windows := Table.ofFn (2 * shop.ways.size) fun slot =>
    model.dated horizon (shop.mode (slot / 2)) (if slot % 2 = 0 then .head else .tail)
  let all := Array.range shop.size
  Queue.push model
    ⟨windows, all.map (Side.head.slot ·) ++ all.reverse.map (Side.tail.slot ·), true⟩

theorem Model.dated_le {s : Schedule shop} {horizon : Int} (fits : s.Fits horizon) {i : Nat}
    (hi : i < shop.size) (side : Side) : model.dated horizon (s.mode i) side ≤ s.time i side := by
  have release := fits.feasible.release i hi
  have deadline := fits.feasible.deadline i hi
  have fixed := fits.feasible.fixedStart i hi
  have due := (Shop.valueAtMost_iff.1 fits.within).1 i hi
  have last := fits.ends i hi
  have : s.finish i = s.start i + s.duration i := rfl
  cases side <;> simp only [dated, fits.feasible.mode_operation hi, model.lastEnd.property,
    Schedule.time, Schedule.mode_duration]
  · cases h : (shop.operation i).fixedStart <;> simp [h] at fixed ⊢ <;> omega
  · cases a : (shop.operation i).fixedStart <;> cases b : (shop.operation i).deadline <;>
      cases c : shop.grace i <;> simp [a, b, c] at fixed deadline due ⊢ <;> omega

theorem Model.root_contains {s : Schedule shop} {horizon : Int} (fits : s.Fits horizon) :
    ∃ windows ∈ model.root horizon, windows.Contains s := by
  refine Queue.push_contains ⟨fits.feasible, fun i hi side => ?_⟩
  have := (fits.feasible.ownWay i hi).1
  refine Int.le_trans (Int.le_of_eq ?_) (model.dated_le fits hi side)
  simp only [Table.bound, Schedule.mode_number]
  rw [Table.get_ofFn _ (by cases side <;> simp only [Side.slot] <;> omega)]
  have half : side.slot (s.way i) / 2 = s.way i := by
    cases side <;> simp only [Side.slot] <;> omega
  have odd : (if side.slot (s.way i) % 2 = 0 then Side.head else .tail) = side := by
    cases side
    · exact if_pos (by simp only [Side.slot]; omega)
    · exact if_neg (by simp only [Side.slot]; omega)
  rw [half, odd, Schedule.mode]
