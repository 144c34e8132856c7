import PlainProof.Model

/-! The test that a given schedule is feasible. -/

variable {shop : Shop} (model : Model shop) (s : Schedule shop)

def Schedule.keepsTimes (i : Nat) : Bool :=
  let operation := shop.operation i
  s.way i < shop.ways.size && (shop.way (s.way i)).operation = i &&
  operation.release ≤ s.start i && operation.deadline.all (fun t : Nat => s.finish i ≤ t) &&
  operation.fixedStart.all (fun t : Nat => s.start i = t) &&
  operation.after.all fun k => s.finish k + (shop.operation k).wait ≤ s.start i &&
    (shop.operation k).maxWait.all fun most : Nat => s.start i ≤ s.finish k + most

/-- The turn of operation `j` on `r` is in order, among these that hold `r`. -/
def Schedule.keepsTurn (r : Nat) (holders : List Nat) (j : Nat) : Bool :=
  let resource := shop.resource r
  let earlier := holders.filter (s.start · < s.start j)
  holders.countP (fun i => s.start i ≤ s.start j ∧ s.start j < s.leaves i r) ≤ resource.capacity &&
  resource.downtime.all (fun span =>
    span.2 ≤ span.1 ∨ s.leaves j r ≤ span.1 ∨ span.2 ≤ s.start j) &&
  (resource.capacity ≠ 1 || (shop.firstSetup r j ≤ s.start j || !earlier.isEmpty) &&
    earlier.all fun i =>
      s.leaves i r + shop.setup r i j ≤ s.start j || earlier.any (s.start i < s.start ·))

def Model.accepts : Bool :=
  (List.range shop.size).all fun j => s.keepsTimes j &&
    (s.machine j :: (shop.operation j).further).all fun r =>
      s.duration j = 0 || s.keepsTurn r ((model.users.get r).filter (s.Holds · r)) j

variable {model s}

theorem Model.feasible_of_accepts (accepted : model.accepts s) : s.Feasible := by
  simp only [accepts, List.all_eq_true, List.mem_range, Bool.and_eq_true, Memo.get_eq] at accepted
  have times i hi := (accepted i hi).1
  simp only [Schedule.keepsTimes, Bool.and_eq_true, decide_eq_true_eq, List.all_eq_true,
    Option.all_eq_true, and_assoc] at times
  have holders r : (shop.users r).filter (s.Holds · r) =
      (List.range shop.size).filter (s.Holds · r) := by
    simp only [Shop.users, Shop.usersWith, List.filter_filter]
    refine List.filter_congr fun i _ => ?_
    rw [Bool.and_eq_left_iff_imp, decide_eq_true_eq, List.any_eq_true]
    intro holds
    have ⟨known, own, _⟩ := times i holds.1
    refine ⟨shop.mode (s.way i), List.mem_filter.2
      ⟨List.mem_map_of_mem (List.mem_range.2 known), decide_eq_true own⟩, ?_⟩
    simp only [Schedule.Holds, Schedule.duration, Schedule.machine] at holds
    simp only [Shop.mode, own]
    grind
  have mem {i r} : i ∈ (List.range shop.size).filter (s.Holds · r) ↔ s.Holds i r := by
    simp only [List.mem_filter, List.mem_range, decide_eq_true_eq]
    exact ⟨(·.2), fun holds => ⟨holds.1, holds⟩⟩
  have turn {j r} (holds : s.Holds j r) :
      s.keepsTurn r ((List.range shop.size).filter (s.Holds · r)) j := by
    have := (accepted j holds.1).2 r (List.mem_cons.2 holds.2.2)
    rwa [holders, decide_eq_false (Nat.ne_of_gt holds.2.1), Bool.false_or] at this
  simp only [Schedule.keepsTurn, Bool.and_eq_true, Bool.or_eq_true, decide_eq_true_eq,
    List.all_eq_true] at turn
  refine ⟨fun i hi => ⟨(times i hi).1, (times i hi).2.1⟩, fun i hi => (times i hi).2.2.1,
    fun i hi => (times i hi).2.2.2.1, fun i hi => (times i hi).2.2.2.2.1,
    fun j hj i arc _ => (times j hj).2.2.2.2.2 i arc, ?_, ?_, ?_, ?_⟩
  · -- The load rises only where an operation starts.
    intro r t
    obtain ⟨bound, lt⟩ : ∃ bound : Nat, t < bound := ⟨t.toNat + 1, by omega⟩
    induction bound generalizing t with
    | zero =>
      rw [Schedule.load, List.countP_eq_zero.2 fun i hi => ?_]
      · omega
      have := (times i (List.mem_range.1 hi)).2.2.1
      rw [decide_eq_true_eq]
      omega
    | succ bound step =>
      by_cases starts : ∃ j, s.Holds j r ∧ s.start j = t
      · obtain ⟨j, holds, rfl⟩ := starts
        refine Nat.le_trans ?_ (turn holds).1.1
        rw [List.countP_filter]
        exact List.countP_mono_left fun i _ => by
          simp only [Bool.and_eq_true, decide_eq_true_eq]
          exact And.symm
      · refine Nat.le_trans (List.countP_mono_left fun i _ => ?_) (step (t - 1) (by omega))
        simp only [decide_eq_true_eq]
        intro ⟨holds, _⟩
        have : s.start i ≠ t := fun same => starts ⟨i, holds, same⟩
        exact ⟨holds, by omega⟩
  · refine fun r span down t _ _ => List.countP_eq_zero.2 fun i _ => ?_
    rw [decide_eq_true_eq]
    intro ⟨holds, _⟩
    have := (turn holds).1.2 span down
    omega
  · refine fun r j single holds first => ((turn holds).2.resolve_left (· single)).1.resolve_right ?_
    rw [List.filter_eq_nil_iff.2 fun k hk lt => first ⟨k, mem.1 hk, of_decide_eq_true lt⟩]
    simp
  · intro r i j single hi hj before next
    refine (((turn hj).2.resolve_left (· single)).2 i
      (List.mem_filter.2 ⟨mem.2 hi, decide_eq_true before⟩)).resolve_right fun any => ?_
    have ⟨k, hk, after⟩ := List.any_eq_true.1 any
    have ⟨holds, lt⟩ := List.mem_filter.1 hk
    exact next ⟨k, mem.1 holds, of_decide_eq_true after, of_decide_eq_true lt⟩
