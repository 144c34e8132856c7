import PlainProof.Windows

/-! The two tests that look at a machine: that it is overloaded, and that a schedule is feasible. -/

variable (shop : Shop)

def operationsOn (machine : Nat) : List Nat :=
  (List.range shop.size).filter (shop[·]!.machine = machine)

/-- `operationsOn`, worked out once for each machine. -/
structure Machines where
  lists : Array (List Nat)
  right : ∀ m (h : m < lists.size), lists[m] = operationsOn shop m

def Machines.of : Machines shop :=
  let count := shop.foldl (fun count operation => max count (operation.machine + 1)) 0
  ⟨.ofFn (n := count) fun m => operationsOn shop m, by simp⟩

/-- The work that operation `i` must do between `a` and `b`, wherever in its window it starts. -/
@[inline] def Windows.work (horizon : Int) (windows : Windows) (a b : Int) (i : Nat) : Int :=
  let p : Int := shop[i]!.duration
  max 0 <| min (min p (b - a)) <|
    min (windows.heads.get i + p - a) (b - windows.latest shop horizon i)

/-- The work that it does there in a schedule. -/
def workDone (start : Nat → Int) (a b : Int) (i : Nat) : Int :=
  max 0 (min (start i + shop[i]!.duration) b - max (start i) a)

@[inline] def total (f : Nat → Int) (list : List Nat) : Int := list.foldl (· + f ·) 0

def Apart (start : Nat → Int) (i j : Nat) : Prop :=
  start i + shop[i]!.duration ≤ start j ∨ start j + shop[j]!.duration ≤ start i
  deriving Decidable

variable {shop}

def Machines.overloaded (machines : Machines shop) (horizon : Int) (windows : Windows)
    (m : Fin machines.lists.size) (a b : Int) : Bool :=
  a ≤ b ∧ b - a < total (windows.work shop horizon a b) machines.lists[m]

def Machines.accept (machines : Machines shop) (time : Int) (start : Nat → Int) : Bool :=
  (List.range shop.size).all fun i =>
    let operation := shop[i]!
    let finish := start i + operation.duration
    0 ≤ start i ∧ finish ≤ time ∧
    (i + 1 < shop.size → operation.job = shop[i + 1]!.job → finish ≤ start (i + 1)) ∧
    machines.lists[operation.machine]?.any (·.all fun j => i = j ∨ Apart shop start i j)

variable {machines : Machines shop} {start : Nat → Int} {horizon : Int} {windows : Windows}

theorem mem_operationsOn {i m : Nat} :
    i ∈ operationsOn shop m ↔ i < shop.size ∧ shop[i]!.machine = m := by
  simp only [operationsOn, List.mem_filter, List.mem_range, decide_eq_true_eq]

theorem total_cons (f : Nat → Int) (i : Nat) (rest : List Nat) :
    total f (i :: rest) = f i + total f rest := by
  have shift : ∀ sum, rest.foldl (· + f ·) sum = sum + rest.foldl (· + f ·) 0 := by
    induction rest with
    | nil => simp
    | cons j _ step => intro sum; simp only [List.foldl_cons]; rw [step, step (0 + f j)]; omega
  simp only [total, List.foldl_cons]
  rw [shift]
  omega

theorem total_le {f g h : Nat → Int} {list : List Nat} (le : ∀ i ∈ list, f i ≤ g i + h i) :
    total f list ≤ total g list + total h list := by
  induction list with
  | nil => simp [total]
  | cons i rest step =>
    have := le i List.mem_cons_self
    have := step fun j hj => le j (List.mem_cons_of_mem _ hj)
    simp only [total_cons]
    omega

/-- Operations that do not overlap do at most `b - a` of work between `a` and `b`: the first cuts
that span in two, and each other one lies on one side of it. -/
theorem total_workDone {list : List Nat} (apart : list.Pairwise (Apart shop start)) {a b : Int}
    (hab : a ≤ b) : total (workDone shop start a b) list ≤ b - a := by
  induction apart generalizing a b with
  | nil => simp [total]; omega
  | @cons i rest apart _ step =>
    obtain ⟨c, hc⟩ : ∃ c, c = max a (min (start i) b) := ⟨_, rfl⟩
    obtain ⟨d, hd⟩ : ∃ d, d = max a (min (start i + shop[i]!.duration) b) := ⟨_, rfl⟩
    have before := @step a c (by omega)
    have after := @step d b (by omega)
    have own : workDone shop start a b i ≤ d - c := by simp only [workDone]; omega
    have others := @total_le (workDone shop start a b) (workDone shop start a c)
      (workDone shop start d b) rest fun j hj => by
        have := apart j hj
        simp only [workDone, Apart] at this ⊢
        clear before after own
        omega
    rw [total_cons]
    omega

theorem Machines.not_overloaded (ends : EndsBy shop horizon start)
    (inside : windows.Contain shop horizon start) {m : Fin machines.lists.size} {a b : Int} :
    ¬ machines.overloaded horizon windows m a b := by
  simp only [overloaded, decide_eq_true_eq, Fin.getElem_fin, machines.right]
  intro ⟨hab, over⟩
  have distinct : (operationsOn shop m).Pairwise (· ≠ ·) := List.nodup_range.filter _
  have apart : (operationsOn shop m).Pairwise (Apart shop start) :=
    distinct.imp_of_mem fun {i j} hi hj different => by
      rw [mem_operationsOn] at hi hj
      exact ends.1.noOverlap i hi.1 j hj.1 different (hi.2.trans hj.2.symm)
  have done := total_workDone apart hab
  have must := @total_le (windows.work shop horizon a b) (workDone shop start a b) (fun _ => 0)
    (operationsOn shop m) fun i hi => by
      have := inside.between (mem_operationsOn.1 hi).1
      simp only [Windows.work, workDone]
      omega
  have nothing : ∀ list, total (fun _ => 0) list = 0 := fun list => by
    induction list with
    | nil => rfl
    | cons _ _ step => rw [total_cons, step]; rfl
  rw [nothing] at must
  omega

theorem Machines.endsBy_of_accept {time : Int} (accepted : machines.accept time start) :
    EndsBy shop time start := by
  simp only [accept, List.all_eq_true, List.mem_range, decide_eq_true_eq, Option.any_eq_true,
    Array.getElem?_eq_some_iff] at accepted
  refine ⟨⟨fun i hi => (accepted i hi).1, fun i hi => (accepted i (by omega)).2.2.1 hi, ?_⟩,
    fun i hi => (accepted i hi).2.1⟩
  intro i hi j hj different same
  obtain ⟨_, ⟨known, rfl⟩, apart⟩ := (accepted i hi).2.2.2
  rw [machines.right] at apart
  exact (apart j (mem_operationsOn.2 ⟨hj, same.symm⟩)).resolve_left different
