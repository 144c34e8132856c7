import PlainProof.Tours
import PlainProof.Trains

/-! What must lie between two turns on a resource of one unit, whatever the windows.

The tables of set-ups are made without a proof, and then tested for what the bounds need. Where an
earlier operation may be absent, `none` stands for time 0. -/

variable {shop : Shop} {s : Schedule shop} {r j : Nat} {i : Option Nat}

def Shop.direct (shop : Shop) (r : Nat) : Option Nat → Nat → Nat
  | none, j => shop.firstSetup r j
  | some i, j => shop.setup r i j

def Schedule.Precedes (s : Schedule shop) (r : Nat) (i : Option Nat) (j : Nat) : Prop :=
  s.Holds j r ∧ ∀ k ∈ i, s.Holds k r ∧ s.start k < s.start j

def Schedule.freed (s : Schedule shop) (r : Nat) : Option Nat → Int
  | none => 0
  | some i => s.leaves i r

theorem Schedule.precedes_some {i : Nat} :
    s.Precedes r (some i) j ↔ s.Holds j r ∧ s.Holds i r ∧ s.start i < s.start j := by
  simp only [Precedes, Option.mem_def, Option.some.injEq, forall_eq']

theorem Schedule.Feasible.direct_or_between (feasible : s.Feasible)
    (single : (shop.resource r).capacity = 1) (before : s.Precedes r i j) :
    s.freed r i + shop.direct r i j ≤ s.start j ∨
      ∃ k, s.Precedes r i k ∧ s.Precedes r (some k) j := by
  refine Classical.or_iff_not_imp_right.2 fun next => ?_
  cases i with
  | none =>
    simpa [freed, Shop.direct] using feasible.firstSetup r j single before.1 fun ⟨k, holds, lt⟩ =>
      next ⟨k, ⟨holds, nofun⟩, precedes_some.2 ⟨before.1, holds, lt⟩⟩
  | some i =>
    have ⟨hj, hi, lt⟩ := precedes_some.1 before
    exact feasible.setup r i j single hi hj lt fun ⟨k, hk, a, b⟩ =>
      next ⟨k, precedes_some.2 ⟨hk, hi, a⟩, precedes_some.2 ⟨hj, hk, b⟩⟩

theorem Schedule.Feasible.precedes_or (feasible : s.Feasible) {i : Nat}
    (single : (shop.resource r).capacity = 1) (hi : s.Holds i r) (hj : s.Holds j r)
    (different : i ≠ j) : s.Precedes r (some i) j ∨ s.Precedes r (some j) i := by
  have := feasible.leaves_le single hi hj different
  have := s.finish_le_leaves i r
  have := hi.2.1
  simp only [precedes_some, eq_true hi, eq_true hj, true_and]
  omega

/-- By kind, where kind 0 is time 0. -/
structure Setups where
  kinds : List Nat
  (kind through pad : Nat → Nat)
  (shortest step : Nat → Nat → Nat)

abbrev Matrix := Array (Array Nat)

def Matrix.at (matrix : Matrix) (f g : Nat) : Nat := (matrix.getD f #[]).getD g 0

def Matrix.of (size : Nat) (entry : Nat → Nat → Nat) : Matrix :=
  (Array.range size).map fun f => (Array.range size).map (entry f)

/-- By Floyd and Warshall's method. -/
def Matrix.closed (matrix : Matrix) (kinds : List Nat) (through : Nat → Nat) : Matrix :=
  kinds.foldl (init := matrix) fun old via =>
    .of old.size fun f g => min (old.at f g) (old.at f via + through via + old.at via g)

def Setups.of (model : Model shop) (r : Nat) : Setups :=
  let users := model.users.get r
  let resource := shop.resource r
  let label i :=
    let family := (shop.operation i).family
    let isNamed := (resource.setups.getD family #[]).any (0 < ·) ||
      (resource.setups.push resource.firstSetups).any (0 < ·.getD family 0)
    if isNamed then some family else none
  let labels := (users.map label).eraseDups
  let kinds := List.range' 1 labels.length
  let kind := users.foldl (fun kind i => kind.set! i (labels.idxOf (label i) + 1))
    (.replicate shop.size 0)
  let members := (Array.range (labels.length + 1)).map fun f =>
    users.filter (Array.getD kind · 0 = f)
  let one f := (members.getD f []).head?
  let through := members.map fun own =>
    let modes := (own.flatMap (model.modes.get ·)).filter (·.holds.contains r)
    (modes.map (·.duration.toNat)).min?.getD 0
  let direct := Matrix.of members.size fun f g => (one g).elim 0 (shop.direct r (one f))
  let pad := members.map fun own =>
    own.head?.elim 0 fun j => ((users.erase j).map (shop.setup r · j)).min?.getD 0
  let shortest := direct.closed kinds (through.getD · 0)
  let step :=
    (Matrix.of members.size fun f g => direct.at f g - pad.getD g 0).closed kinds fun _ => 0
  ⟨kinds, (kind.getD · 0), (through.getD · 0), (pad.getD · 0), shortest.at, step.at⟩

structure Setups.Valid (t : Setups) (model : Model shop) (r : Nat) : Prop where
  single : (shop.resource r).capacity = 1
  each : ∀ j ∈ model.users.get r, t.kind j ∈ t.kinds ∧
    t.shortest 0 (t.kind j) ≤ shop.firstSetup r j ∧
    ∀ mode ∈ model.modes.get j, r ∈ mode.holds → t.through (t.kind j) ≤ mode.duration
  pairs : ∀ i ∈ model.users.get r, ∀ j ∈ model.users.get r, i ≠ j →
    t.shortest (t.kind i) (t.kind j) ≤ shop.setup r i j ∧
    t.pad (t.kind j) + t.step (t.kind i) (t.kind j) ≤ t.shortest (t.kind i) (t.kind j)
  triangle : ∀ f ∈ 0 :: t.kinds, ∀ g ∈ t.kinds, ∀ h ∈ t.kinds,
    t.shortest f h ≤ t.shortest f g + t.through g + t.shortest g h

theorem Setups.Valid.shortest_le {t : Setups} {model : Model shop} (valid : t.Valid model r)
    (feasible : s.Feasible) (before : s.Precedes r i j) :
    s.freed r i + t.shortest (i.elim 0 t.kind) (t.kind j) ≤ s.start j := by
  have user {k} (holds : s.Holds k r) : k ∈ model.users.get r := by
    simpa using feasible.mem_users holds
  have later {i j} (before : s.Precedes r i j) : i.elim (-1) s.start < s.start j := by
    cases i with
    | none =>
      exact Int.lt_of_lt_of_le (by decide : (-1 : Int) < 0) (feasible.start_nonneg before.1.1)
    | some i => exact (before.2 i rfl).2
  obtain ⟨span, lt⟩ : ∃ span : Nat, s.start j ≤ i.elim (-1) s.start + span :=
    ⟨(s.start j - i.elim (-1) s.start).toNat, by omega⟩
  induction span generalizing i j with
  | zero => have := later before; omega
  | succ span step =>
    have hj := valid.each j (user before.1)
    rcases feasible.direct_or_between valid.single before with direct | ⟨k, first, second⟩
    · suffices t.shortest (i.elim 0 t.kind) (t.kind j) ≤ shop.direct r i j by omega
      cases i with
      | none => exact hj.2.1
      | some i =>
        have ⟨hi, _⟩ := before.2 i rfl
        exact (valid.pairs i (user hi) j (user before.1) (by rintro rfl; omega)).1
    · have ⟨kind, _, through⟩ := valid.each k (user first.1)
      have through := through _ (by simpa using feasible.mode_mem first.1.1)
        ((feasible.mode_holds first.1.1).2 first.1)
      have := valid.triangle (i.elim 0 t.kind) (by
        cases i with
        | none => exact List.mem_cons_self
        | some i =>
          exact List.mem_cons_of_mem _ (valid.each i (user (before.2 i rfl).1)).1) _ kind _ hj.1
      have := later first
      have := (second.2 k rfl).2
      have := step first (by omega)
      have : s.leaves k r + t.shortest (t.kind k) (t.kind j) ≤ s.start j :=
        step second (by show _ ≤ s.start k + _; omega)
      have := s.finish_le_leaves k r
      rw [Schedule.mode_duration] at through
      omega

/-- A resource of one unit, with its tables. -/
structure Track (model : Model shop) where
  r : Nat
  setups : Setups
  valid : setups.Valid model r
  trainGaps : Memo fun i => Thunk.mk fun _ => Array.ofFn (n := shop.size) fun j =>
    if (model.modes.get j).any (·.holds.contains r) then model.trainGap i j else 0
  tours : Thunk (Option (Tours setups.step))

def mostToured := 10

def Track.of (model : Model shop) (r : Nat) : Option (Track model) :=
  let setups := Setups.of model r
  if h : _ ∧ _ ∧ _ ∧ _ then
    some ⟨r, setups, ⟨h.1, h.2.1, h.2.2.1, h.2.2.2⟩, .upTo shop.size,
      .mk fun _ => if setups.kinds.length ≤ mostToured then Tours.of _ setups.kinds else none⟩
  else none

namespace Track
variable {model : Model shop} (track : Track model)

/-- From the leaving of `i` to the start of `j`, if that comes later. -/
def gap (i : Option Nat) (j : Nat) : Int :=
  max (track.setups.shortest (i.elim 0 track.setups.kind) (track.setups.kind j))
    (i.elim 0 fun i => (track.trainGaps.get i).get.getD j 0)

def pad (i : Nat) : Int := track.setups.pad (track.setups.kind i)

def tour (members : List Nat) : Int :=
  let kinds := members.map track.setups.kind
  let distinct := kinds.eraseDups
  let tours := track.tours.get <|>
    if distinct.length ≤ mostToured then Tours.of _ distinct else none
  tours.elim 0 (·.shortest kinds)

theorem gap_le (feasible : s.Feasible) (before : s.Precedes track.r i j) :
    s.freed track.r i + track.gap i j ≤ s.start j := by
  have setups := track.valid.shortest_le feasible before
  cases i with
  | none => simp only [gap, Option.elim] at setups ⊢; omega
  | some i =>
    simp only [Schedule.freed, gap, Option.elim, Memo.get_eq] at setups ⊢
    have := model.trainGap_le (j := j) feasible (before.2 i rfl).1 (by omega)
    simp only [Thunk.get, Array.getD_eq_getD_getElem?, Array.getElem?_ofFn, before.1.1, dite_true,
      Option.getD_some]
    split <;> omega

theorem step_le (feasible : s.Feasible) {i : Nat} (before : s.Precedes track.r (some i) j) :
    s.start i + s.duration i + track.pad j +
      track.setups.step (track.setups.kind i) (track.setups.kind j) ≤ s.start j := by
  have ⟨hj, hi, _⟩ := Schedule.precedes_some.1 before
  have setups := track.valid.shortest_le feasible before
  have := (track.valid.pairs i (by simpa using feasible.mem_users hi) j
    (by simpa using feasible.mem_users hj) (by rintro rfl; omega)).2
  have := s.finish_le_leaves i track.r
  simp only [Schedule.freed, Option.elim, pad] at setups ⊢
  omega

theorem tour_le {members rest : List Nat} {first : Nat} (perm : (first :: rest).Perm members) :
    track.tour members ≤ route track.setups.step ((first :: rest).map track.setups.kind) := by
  simp only [tour, Option.elim]
  split
  · exact Tours.shortest_le _ (perm.map _)
  · omega

end Track
