import PlainProof.Workload

/-! The leaf `prices`: each job buys the time that suits it best, and together they pay too much.

Prices are terms of a workload. The cheapest paths are found backwards, tick by tick, in one pass
over all operations. That needs no argument about breakpoints, but takes time for each tick. -/

structure Prices where
  (scale origin width spans : Nat)
  rows : List (Nat × Array Term)  -- a resource, and a term for each span

/-- For each time, a lower bound on the cost of the operations from one on, if that starts no
earlier. The values run backwards from the last tick, which stands for all later ones too. -/
structure Stage where
  release : Nat := 0
  values : Array Int := #[]

def Stage.at (stage : Stage) (last : Nat) (time : Int) : Int :=
  stage.values.getD (last - max time stage.release).toNat 0

@[specialize] def runningMin (f : Nat → Int) (count : Nat) : Array Int :=
  (List.range count).foldl (init := #[]) fun values k =>
    let value := f k
    values.push (min value (values.getD (k - 1) value))

theorem runningMin_le (f : Nat → Int) (count : Nat) : (runningMin f count).size = count ∧
    ∀ k < count, ∀ m ≤ k, (runningMin f count).getD k 0 ≤ f m := by
  induction count with
  | zero => simp [runningMin]
  | succ count step =>
    rw [runningMin, List.range_succ, List.foldl_append, ← runningMin]
    generalize runningMin f count = values at step
    refine ⟨by simp [step.1], fun k hk m hm => ?_⟩
    have := step.2 k
    have := step.2 (count - 1)
    simp only [List.foldl_cons, List.foldl_nil, Array.getD_eq_getD_getElem?] at *
    grind

def Shop.isChained (shop : Shop) (i : Nat) : Bool :=
  i + 1 < shop.size && (shop.operation (i + 1)).after.contains i &&
    (shop.operation i).job = (shop.operation (i + 1)).job

variable {shop : Shop} (model : Model shop)

def Model.shortest (i : Nat) : Int := least (fun _ => true) (·.duration) (model.modes.get i)

namespace Prices
variable (prices : Prices)

def terms : List Term := prices.rows.flatMap (·.2.toList)

/-- After it nothing has a price, and no path is held up by a release or by its own length. -/
def lastTick : Nat :=
  let release := greatest (·.release) shop.operations.toList
  let length := List.range shop.jobs.size |> greatest fun j =>
    total (fun i => model.shortest i + (shop.operation i).wait) (model.members.get j)
  (max release (prices.origin + prices.spans * prices.width) + length).toNat

def bill (mode : Mode) (start : Int) : Int :=
  let span (time : Int) := (time - prices.origin).toNat / prices.width
  prices.rows |> total fun row =>
    if mode.holds.any (· = row.1) then
      (row.2.extract (span start) (span (start + mode.duration) + 1)).toList |> total fun term =>
        if mode.holds.any (· = term.resource) then
          term.weight * overlap start (start + mode.duration) term.a term.b
        else 0
    else 0

/-- The part of its job's weight that falls to the chain that ends with `i`. -/
def share (i : Nat) : Nat :=
  let j := (shop.operation i).job
  if shop.isChained i then 0
  else prices.scale * (shop.job j).weight / (model.members.get j).countP (!shop.isChained ·)

def stage (last i : Nat) (next : Stage) : Stage :=
  let operation := shop.operation i
  let shortest := model.shortest i
  let share := prices.share model i
  let isChained := shop.isChained i
  ⟨operation.release, (last + 1) |> runningMin fun back =>
    let start : Int := last - back
    (if back = 0 then 0 else least (fun _ => true) (prices.bill · start) (model.modes.get i)) +
      share * shop.charge operation.job (start + shortest) +
      next.at last (if isChained then start + shortest + operation.wait else 0)⟩

def refute (horizon : Int) : Bool :=
  let last := prices.lastTick model
  shop.objective.isSum &&
  (List.range shop.size).all (fun i => (shop.operation i).job < shop.jobs.size) &&
  (List.range shop.jobs.size).all (fun j =>
    total (prices.share model ·) (model.members.get j) ≤ prices.scale * (shop.job j).weight) &&
  prices.scale * horizon + total model.room prices.terms <
    ((List.range shop.size).foldr (prices.stage model last) {}).at last 0

variable {model prices} {s : Schedule shop}

theorem bill_le (feasible : s.Feasible) {i : Nat} (hi : i < shop.size) :
    prices.bill (s.mode i) (s.start i) ≤ s.bill prices.terms i := by
  have nonneg (term : Term) : 0 ≤ term.weight * s.stay term.resource term.a term.b i :=
    Int.mul_nonneg (by omega) Schedule.stay_nonneg
  have byRow : s.bill prices.terms i = total (fun row => s.bill row.2.toList i) prices.rows := by
    simp only [terms, Schedule.bill]
    induction prices.rows <;> simp [total, total_append, *]
  rw [byRow]
  refine total_le fun row _ => ?_
  split
  · refine Int.le_trans (total_le fun term _ => ?_) (total_sublist ?_ nonneg)
    · split
      next holds =>
        refine Int.mul_le_mul_of_nonneg_left ?_ (by omega)
        have := s.finish_le_leaves i term.resource
        rw [Schedule.stay, if_pos ((feasible.mode_holds hi).1 (by simpa using holds))]
        simp only [overlap, Schedule.mode_duration]
        omega
      next => exact nonneg term
    · rw [Array.toList_extract]
      exact (List.take_sublist _ _).trans (List.drop_sublist _ _)
  · exact s.bill_nonneg _ _

theorem stages_le (feasible : s.Feasible) (last count i : Nat) (all : i + count = shop.size)
    (time : Int) (early : i < shop.size → time ≤ s.start i) :
    ((List.range' i count).foldr (prices.stage model last) {}).at last time ≤
      total (fun i => s.bill prices.terms i +
        prices.share model i * shop.charge (shop.operation i).job (s.finish i))
        (List.range' i count) := by
  induction count generalizing i time with
  | zero => simp [Stage.at, total]
  | succ count step =>
    have hi : i < shop.size := by omega
    have release := feasible.release i hi
    have early := early hi
    have chosen : s.mode i ∈ model.modes.get i := by simpa using feasible.mode_mem hi
    have shortest : model.shortest i ≤ s.duration i := least_le _ chosen rfl
    simp only [List.range'_succ, List.foldr_cons, total]
    rw [Stage.at]
    refine Int.le_trans ((runningMin_le _ _).2 _ (by omega) (last - s.start i).toNat
      (by simp only [stage]; omega))
      (Int.add_le_add (Int.add_le_add ?_ ?_) (step _ (by omega) _ ?_))
    · split
      · exact s.bill_nonneg _ _
      · rw [show (last : Int) - (last - s.start i).toNat = s.start i by omega]
        exact Int.le_trans (least_le _ chosen rfl) (bill_le feasible hi)
    · exact Int.mul_le_mul_of_nonneg_left
        (shop.charge_mono _ (by simp only [Schedule.finish]; omega)) (by omega)
    · intro next
      split
      next chained =>
        simp only [Shop.isChained, Bool.and_eq_true, List.contains_iff_mem] at chained
        have := (feasible.order _ next i chained.1.2 hi).1
        simp only [Schedule.finish] at this
        omega
      next => exact feasible.start_nonneg next

theorem not_refute {horizon : Int} (fits : s.Fits horizon) : ¬ prices.refute model horizon := by
  simp only [refute, Bool.and_eq_true, List.all_eq_true, decide_eq_true_eq, Memo.get_eq]
  intro ⟨⟨⟨isSum, inJob⟩, shares⟩, dear⟩
  have paths := stages_le (prices := prices) (model := model) fits.feasible (prices.lastTick model)
    shop.size 0 (by omega) 0 fits.feasible.start_nonneg
  rw [← List.range_eq_range', total_add] at paths
  have bills := fits.feasible.total_bill_le model prices.terms
  let charge j := shop.charge j (greatest s.finish (shop.operationsOf j))
  have nonneg j : 0 ≤ charge j := by
    have := greatest_nonneg s.finish (shop.operationsOf j)
    simp only [charge, Shop.charge]
    split <;> omega
  suffices total (fun i => prices.share model i * shop.charge (shop.operation i).job (s.finish i))
      (List.range shop.size) ≤ prices.scale * horizon by omega
  calc
    _ ≤ total (fun i => total (fun j => if decide ((shop.operation i).job = j) then
          charge j * prices.share model i else 0) (List.range shop.jobs.size))
          (List.range shop.size) :=
      total_le fun i mem => by
        refine Int.le_trans ?_ (le_total (List.mem_range.2 (inJob i mem)) fun j => ?_)
        · rw [if_pos (decide_eq_true rfl), Int.mul_comm]
          exact Int.mul_le_mul_of_nonneg_right (shop.charge_mono _
            (le_greatest _ (List.mem_filter.2 ⟨mem, decide_eq_true rfl⟩))) (by omega)
        · split
          · exact Int.mul_nonneg (nonneg j) (by omega)
          · omega
    _ ≤ total (fun j => prices.scale * ((shop.job j).weight * charge j))
        (List.range shop.jobs.size) := by
      rw [total_swap]
      refine total_le fun j mem => ?_
      rw [← total_filter, total_mul, ← Int.mul_assoc, Int.mul_comm]
      exact Int.mul_le_mul_of_nonneg_right (shares j mem) (nonneg j)
    _ ≤ _ := by
      rw [total_mul]
      exact Int.mul_le_mul_of_nonneg_left ((Shop.valueAtMost_iff.1 fits.within).2 isSum) (by omega)

end Prices
