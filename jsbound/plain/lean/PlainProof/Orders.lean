import PlainProof.Gaps
import PlainProof.Windows

/-! The leaves `clash` and `cycle`, which ask what can come before what in the present windows. -/

variable {shop : Shop} {model : Model shop}

def Table.shortest (windows : Windows) (model : Model shop) (i : Nat) : Int :=
  windows.lowest model i (·.duration)

namespace Track
variable (track : Track model) (windows : Windows)

def isSure (i : Nat) : Bool := i < shop.size && windows.always model i (·.holds.contains track.r)

def freed : Option Nat → Int
  | none => 0
  | some i => windows.lowest model i (windows.leaving model · track.r)

def fitsBetween (i : Option Nat) (j : Nat) : Bool :=
  let freed := track.freed windows i
  let latest := windows.latest model j
  (model.users.get track.r).any fun k => i ≠ some k && k ≠ j && !windows.always model k fun mode =>
    !(mode.holds.contains track.r && freed + track.gap i k ≤ windows.latestStart mode &&
      windows.leaving model mode track.r + track.gap (some k) j ≤ latest)

def separation (i : Option Nat) (j : Nat) : Int :=
  let gap := track.gap i j
  if shop.direct track.r i j ≤ gap || track.fitsBetween windows i j then gap
  else shop.direct track.r i j

def canPrecede (i : Option Nat) (j : Nat) : Bool :=
  track.freed windows i + track.separation windows i j ≤ windows.latest model j

/-- Whichever comes first and whichever last, there is too little time between. -/
def isTooTight (members : List Nat) : Bool :=
  let firsts := members.filter fun i => members.all fun j => i = j || track.canPrecede windows i j
  let lasts := members.filter fun j => members.all fun i => i = j || track.canPrecede windows i j
  let slack :=
    -least (fun _ => true) (fun i => -(windows.latest model i + windows.shortest model i)) lasts
    - least (fun _ => true) (fun i => windows.earliest model i - track.pad i) firsts
    - total (fun i => windows.shortest model i + track.pad i) members
  firsts.isEmpty || lasts.isEmpty || slack < 0 || slack < track.tour members

def clash (members : List Nat) : Bool :=
  !members.isEmpty && members.Nodup && members.all (track.isSure windows) &&
    (track.isTooTight windows members || !members.all (track.canPrecede windows none))

/-- Both hold the resource, and `j` cannot come first. -/
def mustPrecede (i j : Nat) : Bool :=
  i ≠ j && track.isSure windows i && track.isSure windows j && !track.canPrecede windows j i

variable {track windows} {s : Schedule shop} (inside : windows.Contains s)
include inside

theorem holds_of_isSure {i : Nat} (sure : track.isSure windows i) : s.Holds i track.r := by
  simp only [isSure, Bool.and_eq_true, decide_eq_true_eq] at sure
  exact (inside.feasible.mode_holds sure.1).1 (by simpa using inside.always sure.1 sure.2)

theorem freed_le {i : Option Nat} {j : Nat} (before : s.Precedes track.r i j) :
    track.freed windows i ≤ s.freed track.r i := by
  cases i with
  | none => exact Int.le_refl _
  | some i =>
    have hi := (before.2 i rfl).1.1
    exact Int.le_trans (inside.lowest hi model _) (inside.leaving hi model _)

theorem separation_le {i : Option Nat} {j : Nat} (before : s.Precedes track.r i j) :
    s.freed track.r i + track.separation windows i j ≤ s.start j := by
  have feasible := inside.feasible
  simp only [separation]
  split
  next => exact track.gap_le feasible before
  next next =>
    refine (feasible.direct_or_between track.valid.single before).resolve_right
      fun ⟨k, first, second⟩ => next (Bool.or_eq_true_iff.2 (.inr ?_))
    have hk := first.1.1
    simp only [fitsBetween, List.any_eq_true, Bool.and_eq_true, decide_eq_true_eq,
      Bool.not_eq_true', Bool.eq_false_iff]
    refine ⟨k, by simpa using feasible.mem_users first.1,
      ⟨fun same => Int.lt_irrefl _ (first.2 k same).2,
        fun same => Int.lt_irrefl (s.start j) (by simpa [same] using (second.2 k rfl).2)⟩,
          fun never => ?_⟩
    have never := inside.always hk never
    have holds := (feasible.mode_holds hk).2 first.1
    have := track.gap_le feasible first
    have : s.leaves k track.r + _ ≤ _ := track.gap_le feasible second
    have := freed_le inside first
    have := inside.between hk
    have := inside.leaving hk model track.r
    have := inside.latest before.1.1 model
    simp [holds] at never
    omega

theorem canPrecede_of {i : Option Nat} {j : Nat} (before : s.Precedes track.r i j) :
    track.canPrecede windows i j := by
  have := separation_le inside before
  have := freed_le inside before
  have := inside.latest before.1.1 model
  exact decide_eq_true (by omega)

theorem precedes_of {i j : Nat} (must : track.mustPrecede windows i j) :
    s.leaves i track.r + track.separation windows i j ≤ s.start j := by
  simp only [mustPrecede, Bool.and_eq_true, decide_eq_true_eq, Bool.not_eq_true',
    Bool.eq_false_iff] at must
  exact separation_le inside ((inside.feasible.precedes_or track.valid.single
    (holds_of_isSure inside must.1.1.2) (holds_of_isSure inside must.1.2) must.1.1.1).resolve_right
      fun before => must.2 (canPrecede_of inside before))

/-- From the first of some turns in their order to the last. -/
theorem span_le {first : Nat} {rest : List Nat}
    (ordered : (first :: rest).Pairwise fun i j => s.Precedes track.r (some i) j) :
    ∃ last ∈ first :: rest, (∀ i ∈ first :: rest, i = last ∨ s.Precedes track.r (some i) last) ∧
      s.start first - track.pad first +
        total (fun i => windows.shortest model i + track.pad i) (first :: rest) +
        route track.setups.step ((first :: rest).map track.setups.kind) ≤
        s.start last + windows.shortest model last := by
  induction rest generalizing first with
  | nil => exact ⟨first, by simp, by simp, by simp [total, route]; omega⟩
  | cons second rest step =>
    have ⟨before, ordered⟩ := List.pairwise_cons.1 ordered
    have ⟨last, mem, isLast, le⟩ := step ordered
    refine ⟨last, List.mem_cons_of_mem _ mem,
      List.forall_mem_cons.2 ⟨.inr (before last mem), isLast⟩, ?_⟩
    have next := before second List.mem_cons_self
    have := track.step_le inside.feasible next
    have : windows.shortest model first ≤ s.duration first :=
      inside.lowest (next.2 first rfl).1.1 model _
    simp only [total, route, List.map_cons] at le ⊢
    omega

theorem not_isTooTight {members : List Nat} (any : members ≠ []) (distinct : members.Nodup)
    (hold : ∀ i ∈ members, s.Holds i track.r) : ¬ track.isTooTight windows members := by
  have perm := List.mergeSort_perm members (s.start · ≤ s.start ·)
  have sorted := List.pairwise_mergeSort (le := (s.start · ≤ s.start ·))
    (by simp only [decide_eq_true_eq]; omega)
    (by simp only [Bool.or_eq_true, decide_eq_true_eq]; omega) members
  generalize members.mergeSort _ = order at perm sorted
  have ordered : order.Pairwise fun i j => s.Precedes track.r (some i) j :=
    (sorted.and (perm.nodup_iff.2 distinct)).imp_of_mem fun {i j} hi hj ⟨le, different⟩ =>
      (inside.feasible.precedes_or track.valid.single (hold i (perm.subset hi))
        (hold j (perm.subset hj)) different).resolve_right fun before =>
          Int.not_lt.2 (of_decide_eq_true le) (before.2 j rfl).2
  obtain _ | ⟨first, rest⟩ := order
  · exact absurd perm.symm.eq_nil any
  have ⟨last, mem, isLast, le⟩ := span_le inside ordered
  have isFirst := List.forall_mem_cons (p := fun j => first = j ∨ s.Precedes track.r first j).2
    ⟨.inl rfl, fun j mem => .inr ((List.pairwise_cons.1 ordered).1 j mem)⟩
  have can {i j : Nat} (h : i = j ∨ s.Precedes track.r i j) :
      (decide (i = j) || track.canPrecede windows i j) = true :=
    Bool.or_eq_true_iff.2 (h.imp decide_eq_true (canPrecede_of inside))
  have inFirsts : first ∈ members.filter fun i => members.all fun j =>
      i = j || track.canPrecede windows i j :=
    List.mem_filter.2 ⟨perm.subset List.mem_cons_self,
      List.all_eq_true.2 fun j mem => can (isFirst j (perm.symm.subset mem))⟩
  have inLasts : last ∈ members.filter fun j => members.all fun i =>
      i = j || track.canPrecede windows i j :=
    List.mem_filter.2 ⟨perm.subset mem,
      List.all_eq_true.2 fun i mem => can (isLast i (perm.symm.subset mem))⟩
  have := least_le (p := fun _ => true) (fun i => windows.earliest model i - track.pad i)
    inFirsts rfl
  have := least_le (p := fun _ => true)
    (fun i => -(windows.latest model i + windows.shortest model i)) inLasts rfl
  have := inside.earliest (hold _ (perm.subset List.mem_cons_self)).1 model
  have := inside.latest (hold _ (perm.subset mem)).1 model
  have := track.tour_le perm
  rw [total_perm perm] at le
  simp only [isTooTight, Bool.or_eq_true, List.isEmpty_iff, decide_eq_true_eq,
    List.ne_nil_of_mem inFirsts, List.ne_nil_of_mem inLasts, false_or]
  omega

theorem not_clash {members : List Nat} : ¬ track.clash windows members := by
  simp only [clash, Bool.and_eq_true, Bool.or_eq_true, Bool.not_eq_true', Bool.eq_false_iff, ne_eq,
    List.isEmpty_iff, List.all_eq_true, decide_eq_true_eq]
  intro ⟨⟨⟨any, distinct⟩, sure⟩, clashes⟩
  have hold i mem := holds_of_isSure inside (sure i mem)
  exact clashes.elim (not_isTooTight inside any distinct hold)
    (· fun i mem => canPrecede_of inside ⟨hold i mem, nofun⟩)

end Track

/-- By resource. Each is made when a leaf first asks for it. -/
structure Tracks (model : Model shop) where
  all : Array (Thunk (Option (Track model)))

namespace Tracks
variable (tracks : Tracks model) (windows : Windows)

def of (model : Model shop) : Tracks model :=
  ⟨(Array.range shop.resources.size).map fun r => .mk fun _ => Track.of model r⟩

def get (r : Nat) : Option (Track model) := tracks.all[r]?.bind (·.get)

/-- Raise `distance` to `time` if `applies`. -/
@[macro_inline] def raise (distance : Int) (applies : Bool) (time : Int) : Int :=
  if applies then max distance time else distance

theorem raise_le {distance time limit : Int} {applies : Bool} (old : distance ≤ limit)
    (new : applies → time ≤ limit) : raise distance applies time ≤ limit := by
  grind [raise]

/-- The least that the start of `j`, less that of `i`, is known to be. -/
def distance (i j : Nat) : Int :=
  let known := windows.earliest model j - windows.latest model i
  let known := raise known ((shop.operation j).after.contains i)
    (windows.shortest model i + (shop.operation i).wait)
  let known := raise known
    ((shop.operation i).after.contains j && (shop.operation j).maxWait.isSome)
    (windows.lowest model j (-·.duration) - (shop.operation j).maxWait.getD 0)
  let held := ((model.modes.get j).find? windows.isLeft).elim [] (·.holds)
  (held.filterMap tracks.get).foldl (init := known) fun known track =>
    let known := raise known (track.mustPrecede windows i j)
      (windows.shortest model i + track.separation windows i j)
    raise known (0 < i && windows.always model (i - 1) (·.blocks = some track.r) &&
      track.mustPrecede windows (i - 1) j) (track.separation windows (some (i - 1)) j)

/-- From `i` by way of `rest` to `last`. -/
def pathLength (last i : Nat) : (rest : List Nat) → Int
  | [] => tracks.distance windows i last
  | j :: rest => tracks.distance windows i j + pathLength last j rest

def cycle : List Nat → Bool
  | [] => false
  | i :: rest => (i :: rest).all (· < shop.size) && 0 < tracks.pathLength windows i i rest

variable {tracks windows} {s : Schedule shop} (inside : windows.Contains s)
include inside

theorem distance_le {i j : Nat} (hi : i < shop.size) (hj : j < shop.size) :
    tracks.distance windows i j ≤ s.start j - s.start i := by
  have shortest : windows.shortest model i ≤ s.duration i := inside.lowest hi model _
  refine List.foldlRecOn (motive := (· ≤ s.start j - s.start i)) _ _
    (raise_le (raise_le ?_ fun arc => ?_) fun arc => ?_)
    fun known le track _ => raise_le (raise_le le fun must => ?_) fun must => ?_
  · have := inside.earliest hj model
    have := inside.latest hi model
    omega
  · have := (inside.feasible.order j hj i (by simpa using arc) hi).1
    simp only [Schedule.finish] at this
    omega
  · simp only [Bool.and_eq_true, List.contains_iff_mem, Option.isSome_iff_exists] at arc
    have ⟨most, given⟩ := arc.2
    have wait := (inside.feasible.order i hi j arc.1 hj).2 most given
    have longest := inside.lowest hj model (-·.duration)
    simp only [Schedule.finish, Schedule.mode_duration, given, Option.getD_some] at wait longest ⊢
    omega
  · have := Track.precedes_of inside must
    have := s.finish_le_leaves i track.r
    omega
  · simp only [Bool.and_eq_true, decide_eq_true_eq] at must
    have := Track.precedes_of inside must.2
    have known : i - 1 < shop.size := by omega
    have stays :=
      inside.feasible.mode_blocks known (of_decide_eq_true (inside.always known must.1.2))
    rw [Nat.sub_add_cancel must.1.1] at stays
    omega

theorem not_cycle {ring : List Nat} : ¬ tracks.cycle windows ring := by
  obtain _ | ⟨first, rest⟩ := ring
  · simp [cycle]
  simp only [cycle, Bool.and_eq_true, List.all_eq_true, decide_eq_true_eq, List.forall_mem_cons]
  intro ⟨⟨known, others⟩, long⟩
  suffices ∀ i < shop.size, tracks.pathLength windows first i rest ≤ s.start first - s.start i by
    have := this first known
    omega
  clear long
  induction rest with
  | nil => exact fun i hi => distance_le inside hi known
  | cons j rest step =>
    intro i hi
    have ⟨hj, others⟩ := List.forall_mem_cons.1 others
    have := step others j hj
    have := distance_le (tracks := tracks) inside hi hj
    simp only [pathLength]
    omega

end Tracks
