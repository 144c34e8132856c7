import PlainProof.Model

/-! Operations that may not wait form trains, and two trains cannot run at every distance. -/

variable {shop : Shop} {s : Schedule shop} {i j r : Nat}

/-- On a resource of one unit, no turn begins during another. -/
theorem Schedule.Feasible.leaves_le (feasible : s.Feasible)
    (single : (shop.resource r).capacity = 1)
    (hi : s.Holds i r) (hj : s.Holds j r) (different : i ≠ j) (le : s.start i ≤ s.start j) :
    s.leaves i r ≤ s.start j := by
  refine Int.not_lt.1 fun during => ?_
  have load := feasible.capacity r (s.start j)
  rw [Schedule.load, (List.perm_cons_erase (List.mem_range.2 hi.1)).countP_eq,
    List.countP_cons_of_pos (by exact decide_eq_true ⟨hi, le, during⟩), single] at load
  refine List.countP_eq_zero.1 (Nat.le_zero.1 (Nat.le_of_succ_le_succ load)) j
    ((List.mem_erase_of_ne different.symm).2 (List.mem_range.2 hj.1)) (decide_eq_true ⟨hj, ?_⟩)
  have := s.finish_le_leaves j r
  have := hj.2.1
  omega

namespace Model
variable (model : Model shop)

def length (i : Nat) : Int := (model.modes.get i).head?.elim 0 (·.duration)

/-- Its turns last `length` in every schedule. -/
def isFixed (i : Nat) : Bool :=
  i < shop.size && (model.modes.get i).all (·.duration = model.length i) &&
    (!(shop.operation i).blocking || model.length i = 0)

/-- Operation `k + 1` starts `stride` after `k`. -/
def isCoupled (k : Nat) : Bool :=
  (shop.operation k).maxWait = some (shop.operation k).wait &&
    (shop.operation (k + 1)).after.contains k && model.isFixed k && model.isFixed (k + 1)

def stride (k : Nat) : Int := model.length k + (shop.operation k).wait

def behind (k : Nat) (offset : Int) : (fuel : Nat) → List (Nat × Int)
  | 0 => []
  | fuel + 1 =>
    let next := offset + model.stride k
    if model.isCoupled k then (k + 1, next) :: behind (k + 1) next fuel else []

def ahead (offset : Int) : Nat → List (Nat × Int)
  | 0 => []
  | k + 1 =>
    let next := offset - model.stride k
    if model.isCoupled k then (k, next) :: ahead next k else []

/-- The operations that are coupled with `i`, each with its start less that of `i`. -/
def train (i : Nat) : List (Nat × Int) := (i, 0) :: (model.ahead 0 i ++ model.behind i 0 shop.size)

def compete (a b : Nat) : Bool :=
  a ≠ b && (model.modes.get a).any fun mode => mode.holds.any fun r =>
    (model.modes.get b).all (·.holds.contains r) && (model.modes.get a).all (·.holds.contains r) &&
      (shop.resource r).capacity = 1

/-- Open intervals in which the time from the start of `i` to that of `j` cannot lie. -/
def collisions (i j : Nat) : List (Int × Int) :=
  let other := model.train j
  (model.train i).flatMap fun a => (other.filter (model.compete a.1 ·.1)).map fun b =>
    (a.2 - b.2 - model.length b.1, a.2 - b.2 + model.length a.1)

def trainGap (i j : Nat) : Int :=
  if model.isFixed i && model.isFixed j then
    ((model.collisions i j).mergeSort (·.1 ≤ ·.1)).foldl (init := model.length i)
      (fun distance span => if span.1 < distance ∧ distance < span.2 then span.2 else distance)
      - model.length i
  else 0

variable {model} (feasible : s.Feasible)
include feasible

theorem of_isFixed (fixed : model.isFixed i) : i < shop.size ∧ s.duration i = model.length i ∧
    (0 < s.duration i → ∀ r, s.leaves i r = s.start i + s.duration i) := by
  simp only [isFixed, Bool.and_eq_true, decide_eq_true_eq, List.all_eq_true, Memo.get_eq] at fixed
  have : s.duration i = model.length i := fixed.1.2 _ (feasible.mode_mem fixed.1.1)
  grind [Schedule.leaves, Schedule.finish]

theorem of_isCoupled {k : Nat} (coupled : model.isCoupled k) :
    model.isFixed k ∧ model.isFixed (k + 1) ∧ s.start (k + 1) = s.start k + model.stride k := by
  simp only [isCoupled, Bool.and_eq_true, decide_eq_true_eq, List.contains_iff_mem] at coupled
  obtain ⟨⟨⟨rigid, arc⟩, this⟩, next⟩ := coupled
  have ⟨hk, _, _⟩ := of_isFixed feasible this
  have ⟨wait, maxWait⟩ := feasible.order _ (of_isFixed feasible next).1 k arc hk
  have most := maxWait _ rigid
  exact ⟨this, next, by simp only [stride, Schedule.finish] at *; omega⟩

theorem of_mem_train (fixed : model.isFixed i) :
    ∀ car ∈ model.train i, model.isFixed car.1 ∧ s.start car.1 = s.start i + car.2 := by
  have coupled := @of_isCoupled _ _ model feasible
  have behind : ∀ fuel k offset, s.start k = s.start i + offset →
      ∀ car ∈ model.behind k offset fuel,
        model.isFixed car.1 ∧ s.start car.1 = s.start i + car.2 := by
    intro fuel
    induction fuel with
    | zero => simp [behind]
    | succ fuel step =>
      intro k offset at_ car mem
      simp only [behind, List.mem_ite_nil_right, List.mem_cons] at mem
      have ⟨_, fixed, _⟩ := coupled mem.1
      rcases mem.2 with rfl | mem
      · exact ⟨fixed, by dsimp only; omega⟩
      · exact step _ _ (by omega) car mem
  have ahead : ∀ k offset, s.start k = s.start i + offset →
      ∀ car ∈ model.ahead offset k, model.isFixed car.1 ∧ s.start car.1 = s.start i + car.2 := by
    intro k
    induction k with
    | zero => simp [ahead]
    | succ k step =>
      intro offset at_ car mem
      simp only [ahead, List.mem_ite_nil_right, List.mem_cons] at mem
      have ⟨fixed, _, _⟩ := coupled mem.1
      rcases mem.2 with rfl | mem
      · exact ⟨fixed, by dsimp only; omega⟩
      · exact step _ (by omega) car mem
  simp only [train, List.mem_cons, List.mem_append]
  rintro car (rfl | mem | mem)
  · simpa using fixed
  · exact ahead _ _ (by omega) car mem
  · exact behind _ _ _ (by omega) car mem

theorem of_mem_collisions (hi : model.isFixed i) (hj : model.isFixed j) {span : Int × Int}
    (mem : span ∈ model.collisions i j) :
    s.start j - s.start i ≤ span.1 ∨ span.2 ≤ s.start j - s.start i := by
  simp only [collisions, compete, List.mem_flatMap, List.mem_map, List.mem_filter, Memo.get_eq,
    Bool.and_eq_true, decide_eq_true_eq, List.any_eq_true, List.all_eq_true,
    List.contains_iff_mem] at mem
  obtain ⟨a, ha, b, ⟨hb, different, _, _, r, _, ⟨bHolds, aHolds⟩, single⟩, rfl⟩ := mem
  have ⟨aFixed, _⟩ := of_mem_train feasible hi a ha
  have ⟨bFixed, _⟩ := of_mem_train feasible hj b hb
  have ⟨ha, _, _⟩ := of_isFixed feasible aFixed
  have ⟨hb, _, _⟩ := of_isFixed feasible bFixed
  have aHolds := (feasible.mode_holds ha).1 (aHolds _ (feasible.mode_mem ha))
  have bHolds := (feasible.mode_holds hb).1 (bHolds _ (feasible.mode_mem hb))
  have := feasible.leaves_le single aHolds bHolds different
  have := feasible.leaves_le single bHolds aHolds (Ne.symm different)
  have := s.finish_le_leaves a.1 r
  have := s.finish_le_leaves b.1 r
  dsimp only
  omega

theorem trainGap_le (holds : s.Holds i r) (before : s.leaves i r ≤ s.start j) :
    s.leaves i r + model.trainGap i j ≤ s.start j := by
  unfold trainGap
  split
  next fixed =>
    rw [Bool.and_eq_true] at fixed
    have ⟨_, _, leaves⟩ := of_isFixed feasible fixed.1
    have := leaves holds.2.1 r
    refine List.foldlRecOn (motive := fun d => s.leaves i r + (d - model.length i) ≤ s.start j)
      _ _ (by omega) fun _ _ span mem => ?_
    have := of_mem_collisions feasible fixed.1 fixed.2 (List.mem_mergeSort.1 mem)
    split <;> omega
  next => omega

end Model
