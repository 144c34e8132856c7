import PlainProof.Windows

/-! The leaves `overload` and `workload`: the operations need more than the resources have. -/

/-- A resource between the times `a` and `b`, with a weight. -/
structure Term where
  (resource weight : Nat)
  (a b : Int)

/-- At least the time between `a` and `b` outside these spans, and no more if they are sorted. -/
def uptime (a b : Int) : List (Nat × Nat) → Int
  | [] => b - a
  | (since, till) :: rest =>
    let stop := max a (min since b)
    stop - a + uptime (max stop (min till b)) b rest

variable {shop : Shop} (model : Model shop)

def Model.room (term : Term) : Int :=
  let units := min (shop.resource term.resource).capacity shop.size
  term.weight * (units * uptime term.a (max term.a term.b) (model.stoppages.get term.resource))

/-- The work that a way must do in a term, wherever in its window it starts. -/
@[inline] def Table.work (windows : Windows) (mode : Mode) (term : Term) : Int :=
  let late := windows.latestStart mode
  if term.b ≤ late then 0 else
  let left := windows.leaving model mode term.resource
  if term.a < left && mode.holds.any (· = term.resource) then
    term.weight * max 0 (min (min (max mode.duration (left - late)) (term.b - term.a))
      (min (left - term.a) (term.b - late)))
  else 0

def Table.overloaded (windows : Windows) (terms : List Term) : Bool :=
  match terms with
  | [term] => model.room term < (model.users.get term.resource).foldl (init := 0) fun sum i =>
    sum + windows.lowest model i (windows.work model · term)
  | _ => total model.room terms < (List.range shop.size |> total fun i =>
    windows.lowest model i fun mode => total (windows.work model mode) terms)

variable {model} {s : Schedule shop} {windows : Windows}

theorem foldl_eq_total (f : Nat → Int) (list : List Nat) (start : Int) :
    list.foldl (fun sum i => sum + f i) start = start + total f list := by
  induction list generalizing start <;> simp [total, Int.add_assoc, *]

/-- How long operation `i` occupies `r` between `a` and `b`. -/
def Schedule.stay (s : Schedule shop) (r : Nat) (a b : Int) (i : Nat) : Int :=
  if s.Holds i r then overlap (s.start i) (s.leaves i r) a b else 0

def Schedule.bill (s : Schedule shop) (terms : List Term) (i : Nat) : Int :=
  total (fun term => term.weight * s.stay term.resource term.a term.b i) terms

theorem Schedule.stay_nonneg {r i : Nat} {a b : Int} : 0 ≤ s.stay r a b i := by
  simp only [stay, overlap]
  split <;> omega

theorem Schedule.bill_nonneg (terms : List Term) (i : Nat) : 0 ≤ s.bill terms i :=
  total_nonneg fun _ _ => Int.mul_nonneg (by omega) stay_nonneg

theorem Schedule.total_stay_le {r : Nat} {a b units : Int} (hab : a ≤ b)
    (load : ∀ t, a ≤ t → t < b → s.load r t ≤ units) :
    total (s.stay r a b) (List.range shop.size) ≤ units * (b - a) := by
  obtain ⟨count, rfl⟩ := Int.le.dest hab
  have each : ∀ i ∈ List.range shop.size, s.stay r a (a + count) i = total (fun t =>
      if decide (s.Holds i r ∧ s.start i ≤ t ∧ t < s.leaves i r) then 1 else 0)
      (ticks a count) := by
    intro i _
    by_cases holds : s.Holds i r
    · simp only [stay, eq_true holds, if_true, true_and, decide_eq_true_eq, total_ticks]
    · simp only [stay, eq_false holds, if_false, false_and, decide_eq_true_eq, total_const,
        Int.zero_mul]
  rw [total_congr each, total_swap]
  refine Int.le_trans (total_le (g := fun _ => units) fun t ht => ?_) ?_
  · rw [← countP_eq_total]
    exact load t (mem_ticks.1 ht).1 (mem_ticks.1 ht).2
  · rw [total_const, length_ticks]
    grind

theorem Schedule.Feasible.total_stay_le (feasible : s.Feasible) {r : Nat} {spans : List (Nat × Nat)}
    (down : ∀ span ∈ spans, span ∈ (shop.resource r).downtime) {a b : Int} (hab : a ≤ b) :
    total (s.stay r a b) (List.range shop.size) ≤
      (min (shop.resource r).capacity shop.size : Nat) * uptime a b spans := by
  have units t : (s.load r t : Int) ≤ (min (shop.resource r).capacity shop.size : Nat) := by
    have := feasible.capacity r t
    have : s.load r t ≤ (List.range shop.size).length := List.countP_le_length
    grind
  induction spans generalizing a with
  | nil => exact Schedule.total_stay_le hab fun t _ _ => units t
  | cons span rest step =>
    obtain ⟨c, hc⟩ : ∃ c, c = max a (min (span.1 : Int) b) := ⟨_, rfl⟩
    obtain ⟨d, hd⟩ : ∃ d, d = max c (min (span.2 : Int) b) := ⟨_, rfl⟩
    have order : a ≤ c ∧ c ≤ d ∧ d ≤ b := by omega
    have before := Schedule.total_stay_le order.1 fun t _ _ => units t
    have during := s.total_stay_le (r := r) (units := 0) order.2.1 fun t _ _ => by
      have := feasible.downtime r span (down span List.mem_cons_self) t (by omega) (by omega)
      omega
    have after := step (fun span mem => down span (List.mem_cons_of_mem _ mem)) order.2.2
    have parts : ∀ i ∈ List.range shop.size,
        s.stay r a b i ≤ s.stay r a c i + s.stay r c d i + s.stay r d b i := fun i _ => by
      clear hc hd before during after
      simp only [Schedule.stay, overlap]
      split <;> omega
    have := total_le parts
    rw [total_add, total_add] at this
    simp only [uptime, ← hc, ← hd, Int.mul_add]
    omega

/-- Together the operations take no more than there is. -/
theorem Schedule.Feasible.total_bill_le (feasible : s.Feasible) (model : Model shop)
    (terms : List Term) : total (s.bill terms) (List.range shop.size) ≤ total model.room terms := by
  unfold Schedule.bill
  rw [total_swap]
  refine total_le fun term _ => ?_
  rw [total_mul]
  refine Int.mul_le_mul_of_nonneg_left (Int.le_trans (total_le fun i _ => ?_)
    (feasible.total_stay_le (r := term.resource) (by simp [Shop.stoppages]) (by omega))) (by omega)
  simp only [Schedule.stay, overlap]
  split <;> omega

theorem Table.Contains.work_le (inside : windows.Contains s) {i : Nat} (hi : i < shop.size)
    (term : Term) :
    windows.work model (s.mode i) term ≤ term.weight * s.stay term.resource term.a term.b i := by
  have nonneg : 0 ≤ term.weight * s.stay term.resource term.a term.b i :=
    Int.mul_nonneg (by omega) Schedule.stay_nonneg
  simp only [work]
  split
  · exact nonneg
  split
  next holds =>
    refine Int.mul_le_mul_of_nonneg_left ?_ (by omega)
    have := (inside.between hi).2
    have := inside.leaving hi model term.resource
    have := s.finish_le_leaves i term.resource
    have holds := (Bool.and_eq_true_iff.1 holds).2
    rw [Schedule.stay, if_pos ((inside.feasible.mode_holds hi).1 (by simpa using holds))]
    simp only [overlap, Schedule.mode_duration]
    omega
  next => exact nonneg

theorem Table.Contains.not_overloaded (inside : windows.Contains s) {terms : List Term} :
    ¬ windows.overloaded model terms := by
  have any {users : List Nat} (part : users.Sublist (List.range shop.size)) :
      total (windows.lowest model · fun mode => total (windows.work model mode) terms) users ≤
        total model.room terms := by
    refine Int.le_trans (total_le fun i mem => ?_) (Int.le_trans
      (total_sublist part (s.bill_nonneg terms)) (inside.feasible.total_bill_le model terms))
    have hi := List.mem_range.1 (part.subset mem)
    exact Int.le_trans (inside.lowest hi model _) (total_le fun term _ => inside.work_le hi term)
  unfold overloaded
  split <;> simp only [decide_eq_true_eq, Int.not_lt, Memo.get_eq]
  next term =>
    simpa only [total, Int.add_zero, foldl_eq_total, Int.zero_add] using
      @any (shop.users term.resource) List.filter_sublist
  next => exact any (.refl _)
