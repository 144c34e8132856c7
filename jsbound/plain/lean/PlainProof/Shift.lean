import PlainProof.Statement
import PlainProof.Sums

/-! The last end: every schedule can be shifted to the left until it ends by then.

An operation *covers* its run, its wait and the longest set-up before it. If a schedule ends after
the last end, some tick after the last date is not covered. That tick can be cut out. -/

namespace Shop
variable (shop : Shop)

def waysOf (i : Nat) : List Nat :=
  (List.range shop.ways.size).filter (fun o => (shop.way o).operation = i)

/-- After it, no date and no downtime keeps an operation from starting earlier. -/
def lastDate : Int :=
  max (greatest (fun each => (max each.release (each.fixedStart.getD 0) : Nat))
      shop.operations.toList)
    (greatest (greatest (·.2) ·.downtime) shop.resources.toList)

/-- The longest set-up before operation `j`, which has these ways. -/
def setupBefore (j : Nat) (ways : List Nat) : Int :=
  let operation := shop.operation j
  (ways.map (fun o => (shop.way o).machine) ++ operation.further) |> greatest fun r =>
    max (shop.firstSetup r j) (greatest (·.getD operation.family 0) (shop.resource r).setups.toList)

def lastEndWith (waysOf : Nat → List Nat) : Int :=
  shop.lastDate + (List.range shop.size |> total fun i =>
    shop.setupBefore i (waysOf i) + greatest (fun o => (shop.way o).duration) (waysOf i)
      + (shop.operation i).wait)

def lastEnd : Int := shop.lastEndWith shop.waysOf

variable {shop}

theorem date_le {i : Nat} (hi : i < shop.size) : (shop.operation i).release ≤ shop.lastDate ∧
    ∀ time ∈ (shop.operation i).fixedStart, time ≤ shop.lastDate := by
  have mem : shop.operation i ∈ shop.operations.toList := by simp [operation, hi]
  have := le_greatest (fun each => (max each.release (each.fixedStart.getD 0) : Nat)) mem
  simp only [lastDate, Option.mem_def]
  grind

theorem downtime_le {r : Nat} {span : Nat × Nat} (mem : span ∈ (shop.resource r).downtime) :
    span.2 ≤ shop.lastDate := by
  by_cases hr : r < shop.resources.size
  · have listed : shop.resource r ∈ shop.resources.toList := by simp [resource, hr]
    have := le_greatest (greatest (·.2) ·.downtime) listed
    have := le_greatest (·.2) mem
    simp only [lastDate]
    omega
  · simp [resource, hr] at mem

end Shop

namespace Schedule
variable {shop : Shop} {s : Schedule shop} {i j r : Nat} {t : Int}

theorem Feasible.mem_waysOf (feasible : s.Feasible) (hi : i < shop.size) :
    s.way i ∈ shop.waysOf i := by
  simpa [Shop.waysOf] using feasible.ownWay i hi

theorem Feasible.setup_le (feasible : s.Feasible) (holds : s.Holds j r) (i : Nat) :
    max (shop.firstSetup r j : Int) (shop.setup r i j) ≤ shop.setupBefore j (shop.waysOf j) := by
  have named :
      r ∈ (shop.waysOf j).map (fun o => (shop.way o).machine) ++ (shop.operation j).further := by
    have := feasible.mem_waysOf holds.1
    grind [machine]
  refine Int.le_trans ?_ (le_greatest _ named)
  have : shop.setup r i j ≤
      greatest (·.getD (shop.operation j).family 0) (shop.resource r).setups.toList := by
    by_cases h : (shop.operation i).family < (shop.resource r).setups.size
    · exact le_greatest (fun row : Array Nat => row.getD (shop.operation j).family 0) (by simp [h])
    · simpa [Shop.setup, h] using greatest_nonneg _ _
  omega

abbrev Covers (s : Schedule shop) (i : Nat) (t : Int) : Prop :=
  s.start i - shop.setupBefore i (shop.waysOf i) ≤ t ∧ t < s.finish i + (shop.operation i).wait

theorem Feasible.exists_uncovered (feasible : s.Feasible) :
    ∃ t, shop.lastDate ≤ t ∧ t ≤ shop.lastEnd ∧ ∀ i < shop.size, ¬ s.Covers i t := by
  let length i := shop.setupBefore i (shop.waysOf i) +
    greatest (fun o => (shop.way o).duration) (shop.waysOf i) + (shop.operation i).wait
  have last : shop.lastEnd = shop.lastDate + total length (List.range shop.size) := rfl
  have each : ∀ i ∈ List.range shop.size, ∀ count,
      total (fun t => if s.Covers i t then 1 else 0) (ticks shop.lastDate count) ≤ length i := by
    intro i hi count
    have := le_greatest (fun o => (shop.way o).duration) (feasible.mem_waysOf (List.mem_range.1 hi))
    have : 0 ≤ shop.setupBefore i (shop.waysOf i) := greatest_nonneg _ _
    rw [total_ticks]
    simp only [overlap, finish, duration, length]
    omega
  have nonneg := total_nonneg fun i hi => each i hi 0
  obtain ⟨count, hcount⟩ := Int.eq_ofNat_of_zero_le nonneg
  have few := total_le fun i hi => each i hi (count + 1)
  rw [total_swap] at few
  refine Classical.byContradiction fun none => ?_
  have many := @total_le _ (fun _ => 1)
    (fun t => total (fun i => if s.Covers i t then 1 else 0) (List.range shop.size))
    (ticks shop.lastDate (count + 1)) fun t ht => by
      rw [mem_ticks] at ht
      have ⟨i, hi, covers⟩ : ∃ i, i < shop.size ∧ s.Covers i t :=
        Classical.byContradiction fun h =>
          none ⟨t, ht.1, by omega, fun i hi covers => h ⟨i, hi, covers⟩⟩
      refine Int.le_trans ?_ (le_total (List.mem_range.2 hi) fun _ => by split <;> omega)
      rw [if_pos covers]
      exact Int.le_refl _
  rw [total_const, length_ticks] at many
  omega

/-- Where a time lies once the tick `t` is cut out. -/
def cut (t time : Int) : Int := if t < time then time - 1 else time

def without (s : Schedule shop) (t : Int) : Schedule shop := ⟨s.way, fun i => cut t (s.start i)⟩

theorem sides (uncovered : ¬ s.Covers i t) :
    s.start i ≤ s.finish i ∧ 0 ≤ shop.setupBefore i (shop.waysOf i) ∧
    (s.finish i + (shop.operation i).wait ≤ t ∨
      t < s.start i - shop.setupBefore i (shop.waysOf i)) :=
  ⟨by simp only [finish]; omega, greatest_nonneg _ _, by simp only [Covers] at uncovered; omega⟩

theorem start_without : (s.without t).start i = cut t (s.start i) := rfl

theorem finish_without (uncovered : ¬ s.Covers i t) :
    (s.without t).finish i = cut t (s.finish i) := by
  have := sides uncovered
  show cut t (s.start i) + s.duration i = _
  simp only [cut, finish] at *
  omega

theorem leaves_without (uncovered : ¬ s.Covers i t) :
    (s.without t).leaves i r = cut t (s.leaves i r) := by
  have machine : (s.without t).machine i = s.machine i := rfl
  simp only [leaves, finish_without uncovered, start_without, machine]
  split
  · simp only [cut]; omega
  · rfl

theorem load_without (uncovered : ∀ i < shop.size, ¬ s.Covers i t) (u : Int) :
    (s.without t).load r u ≤ s.load r (if u < t then u else u + 1) := by
  refine List.countP_mono_left fun i hi => ?_
  simp only [decide_eq_true_eq, leaves_without (uncovered i (List.mem_range.1 hi)), start_without]
  exact fun ⟨holds, within⟩ => ⟨holds, by simp only [cut] at within; omega⟩

theorem Feasible.without (feasible : s.Feasible) (late : shop.lastDate ≤ t)
    (uncovered : ∀ i < shop.size, ¬ s.Covers i t) : (s.without t).Feasible := by
  have side i (hi : i < shop.size) := sides (uncovered i hi)
  have earlier {i j r} (holds : s.Holds i r) :
      cut t (s.start i) < cut t (s.start j) ↔ s.start i < s.start j := by
    have := side i holds.1
    have := holds.2.1
    simp only [cut, finish] at *
    omega
  refine ⟨feasible.ownWay, ?_, ?_, ?_, ?_, ?_, ?_, ?_, ?_⟩
  · intro i hi
    have := feasible.release i hi
    have := (Shop.date_le hi).1
    simp only [start_without, cut]
    omega
  · intro i hi time given
    have := feasible.deadline i hi time given
    simp only [finish_without (uncovered i hi), cut]
    omega
  · intro i hi time given
    have := feasible.fixedStart i hi time given
    have := (Shop.date_le hi).2 time given
    simp only [start_without, cut]
    omega
  · intro j hj i arc hi
    have ⟨wait, maxWait⟩ := feasible.order j hj i arc hi
    have := side i hi
    simp only [finish_without (uncovered i hi), start_without, cut]
    exact ⟨by omega, fun most given => by have := maxWait most given; omega⟩
  · exact fun r u => Nat.le_trans (load_without uncovered u) (feasible.capacity r _)
  · intro r span mem u since before
    have := Shop.downtime_le mem
    have load := load_without (r := r) uncovered u
    rw [if_pos (by omega), feasible.downtime r span mem u since before] at load
    omega
  · intro r j single (holds : s.Holds j r) first
    have := feasible.firstSetup r j single holds fun ⟨k, hk, lt⟩ => first ⟨k, hk, (earlier hk).2 lt⟩
    have := feasible.setup_le holds j
    have := side j holds.1
    have := (Shop.date_le holds.1).1
    simp only [start_without, cut]
    omega
  · intro r i j single (hi : s.Holds i r) (hj : s.Holds j r) before next
    have := feasible.setup r i j single hi hj ((earlier hi).1 before) fun ⟨k, hk, a, b⟩ =>
      next ⟨k, hk, (earlier hi).2 a, (earlier hk).2 b⟩
    have := feasible.setup_le hj i
    have := side j hj.1
    simp only [leaves_without (uncovered i hi.1), start_without, cut]
    omega

theorem Feasible.shift (feasible : s.Feasible) : ∃ left : Schedule shop, left.Feasible ∧
    ∀ i < shop.size, left.finish i ≤ s.finish i ∧ left.finish i ≤ shop.lastEnd := by
  have ⟨excess, ends⟩ : ∃ excess : Nat, ∀ i < shop.size, s.finish i ≤ shop.lastEnd + excess :=
    ⟨(greatest s.finish (List.range shop.size) - shop.lastEnd).toNat, fun i hi => by
      have := le_greatest s.finish (List.mem_range.2 hi)
      omega⟩
  induction excess generalizing s with
  | zero => exact ⟨s, feasible, fun i hi => by have := ends i hi; omega⟩
  | succ excess step =>
    have ⟨t, late, early, uncovered⟩ := feasible.exists_uncovered
    have ⟨left, isFeasible, le⟩ := step (feasible.without late uncovered) fun i hi => by
      have := ends i hi
      simp only [finish_without (uncovered i hi), cut]
      omega
    refine ⟨left, isFeasible, fun i hi => ?_⟩
    have := le i hi
    simp only [finish_without (uncovered i hi), cut] at this
    omega

end Schedule
