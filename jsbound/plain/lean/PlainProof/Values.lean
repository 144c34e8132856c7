import PlainProof.Model

/-! The objective: testing a limit on it, and which schedules a proof has to refute. -/

variable {shop : Shop} {finish earlier : Nat → Int} {limit : Int}

def Objective.isSum : Objective → Bool
  | .makespan | .lateness => false
  | _ => true

/-- Under the makespan or the lateness, the operation must end by the limit plus this. -/
def Shop.grace (shop : Shop) (i : Nat) : Option Int :=
  match shop.objective with
  | .makespan => some 0
  | .lateness => (shop.job (shop.operation i).job).due
  | _ => none

@[inline] def Shop.sumWith (shop : Shop) (members : Nat → List Nat) (finish : Nat → Int) : Int :=
  List.range shop.jobs.size |> total fun j =>
    (shop.job j).weight * shop.charge j (greatest finish (members j))

theorem Shop.valueAtMost_iff : shop.ValueAtMost finish limit ↔
    (∀ i < shop.size, ∀ grace ∈ shop.grace i, finish i ≤ limit + grace) ∧
    (shop.objective.isSum → shop.sumWith shop.operationsOf finish ≤ limit) := by
  simp only [ValueAtMost, grace, sumWith, total_eq_sum, greatest_eq_foldr]
  cases shop.objective <;> simp [Objective.isSum, Int.sub_right_le_iff_le_add]

theorem Shop.charge_mono (shop : Shop) (j : Nat) {x y : Int} (le : x ≤ y) :
    shop.charge j x ≤ shop.charge j y := by
  unfold charge
  split <;> omega

theorem Shop.ValueAtMost.mono (within : shop.ValueAtMost finish limit)
    (le : ∀ i < shop.size, earlier i ≤ finish i) : shop.ValueAtMost earlier limit := by
  rw [valueAtMost_iff] at within ⊢
  refine ⟨fun i hi grace given => Int.le_trans (le i hi) (within.1 i hi grace given), fun isSum =>
    Int.le_trans (total_le fun j _ => ?_) (within.2 isSum)⟩
  refine Int.mul_le_mul_of_nonneg_left (shop.charge_mono j (greatest_le fun i mem => ?_)) (by omega)
  exact le i (List.mem_range.1 (List.mem_filter.1 mem).1)

@[specialize] def Model.isWithin (model : Model shop) (finish : Nat → Int) (limit : Int) : Bool :=
  if shop.objective.isSum then shop.sumWith (model.members.get ·) finish ≤ limit
  else (List.range shop.size).all fun i => (shop.grace i).all (finish i ≤ limit + ·)

theorem Model.isWithin_iff {model : Model shop} :
    model.isWithin finish limit ↔ shop.ValueAtMost finish limit := by
  simp only [Shop.valueAtMost_iff, isWithin, Memo.get_eq, Shop.grace]
  cases shop.objective <;> simp [Objective.isSum, Option.all_eq_true]

/-- The least limit that these ends are within. Nothing rests on its being so. -/
def Model.value (model : Model shop) (finish : Nat → Int) : Int :=
  if shop.objective.isSum then shop.sumWith (model.members.get ·) finish
  else ((List.range shop.size).filterMap fun i => (shop.grace i).map (finish i - ·)).max?.getD 0

/-- The schedules that a proof refutes. By `Feasible.shift`, the others need no more. -/
structure Schedule.Fits (s : Schedule shop) (horizon : Int) : Prop where
  feasible : s.Feasible
  within : shop.ValueAtMost s.finish horizon
  ends : ∀ i < shop.size, s.finish i ≤ shop.lastEnd

theorem Shop.not_reaches (refuted : ∀ s : Schedule shop, ¬ s.Fits limit) : ¬ shop.Reaches limit :=
  fun ⟨_, feasible, within⟩ =>
    have ⟨left, isFeasible, le⟩ := feasible.shift
    refuted left ⟨isFeasible, within.mono fun i hi => (le i hi).1, fun i hi => (le i hi).2⟩

theorem Shop.infeasible (refuted : ∀ s : Schedule shop, ¬ s.Fits limit)
    (idle : shop.ValueAtMost (fun _ => shop.lastEnd) limit) (s : Schedule shop) : ¬ s.Feasible :=
  fun feasible =>
    have ⟨left, isFeasible, le⟩ := feasible.shift
    refuted left ⟨isFeasible, idle.mono fun i hi => (le i hi).2, fun i hi => (le i hi).2⟩
