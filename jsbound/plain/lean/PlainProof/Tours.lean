import PlainProof.Sums

/-! A lower bound on the steps of a walk that visits some kinds.

Held and Karp's table is made without a proof, and then tested for what the bound needs. -/

/-- `walk f set` is at most the length of any walk from `f` that visits just the kinds in `set`. -/
structure Tours (step : Nat → Nat → Nat) where
  kinds : List Nat
  bit : Nat → Nat
  walk : Nat → Nat → Nat
  valid : ∀ f ∈ kinds, bit f < 2 ^ kinds.length ∧ walk f (bit f) = 0 ∧
    ∀ g ∈ kinds, ∀ set ∈ List.range (2 ^ kinds.length),
      walk f (set ||| bit g ||| bit f) ≤ step f g + walk g (set ||| bit g)

def route (step : Nat → Nat → Nat) : List Nat → Nat
  | f :: g :: rest => step f g + route step (g :: rest)
  | _ => 0

namespace Tours

def of (step : Nat → Nat → Nat) (kinds : List Nat) : Option (Tours step) :=
  let size := kinds.length
  let places := (Array.range (kinds.foldl max 0 + 1)).map kinds.idxOf
  let bits := places.map (2 ^ ·)
  let bit f := bits.getD f 0
  let walkIn (table : Array Nat) f set := table.getD (set * size + places.getD f 0) 0
  let table := (List.range (2 ^ size)).foldl (init := #[]) fun table set =>
    kinds.foldl (init := table) fun table f =>
      let rest := set - (set &&& bit f)
      let nexts := kinds.filter (bit · &&& rest ≠ 0)
      table.push ((nexts.map fun g => step f g + walkIn table g rest).min?.getD 0)
  if valid : _ then some ⟨kinds, bit, walkIn table, valid⟩ else none

variable {step : Nat → Nat → Nat} (tours : Tours step)

def setOf (kinds : List Nat) : Nat := kinds.foldr (fun f set => set ||| tours.bit f) 0

def shortest (kinds : List Nat) : Int :=
  let set := tours.setOf kinds
  if ∀ f ∈ kinds, f ∈ tours.kinds then least (fun _ => true) (tours.walk · set) kinds else 0

theorem walk_le {f : Nat} {rest : List Nat} (known : ∀ g ∈ f :: rest, g ∈ tours.kinds) :
    tours.setOf rest < 2 ^ tours.kinds.length ∧
      tours.walk f (tours.setOf (f :: rest)) ≤ route step (f :: rest) := by
  induction rest generalizing f with
  | nil => simp [setOf, Nat.two_pow_pos, (tours.valid f (known f (by simp))).2.1]
  | cons g rest next =>
    have ⟨small, le⟩ := next fun h mem => known h (List.mem_cons_of_mem _ mem)
    have hg := known g (by simp)
    exact ⟨Nat.or_lt_two_pow small (tours.valid g hg).1,
      Nat.le_trans ((tours.valid f (known f (by simp))).2.2 g hg _ (List.mem_range.2 small))
        (Nat.add_le_add_left le _)⟩

theorem shortest_le {kinds rest : List Nat} {f : Nat} (perm : (f :: rest).Perm kinds) :
    tours.shortest kinds ≤ route step (f :: rest) := by
  simp only [shortest]
  split
  next known =>
    have same : tours.setOf (f :: rest) = tours.setOf kinds :=
      perm.foldr_eq' (fun _ _ _ _ _ => by ac_rfl) _
    have := (tours.walk_le fun g mem => known g (perm.subset mem)).2
    rw [same] at this
    exact Int.le_trans (least_le _ (perm.subset List.mem_cons_self) rfl) (Int.ofNat_le.2 this)
  next => omega

end Tours
