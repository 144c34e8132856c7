/-! Sums and maxima over lists, and sums over the ticks of a span. -/

variable {α β : Type} {f g : α → Int} {list : List α}

@[specialize] def total (f : α → Int) : List α → Int
  | [] => 0
  | x :: rest => f x + total f rest

theorem total_eq_sum : total f list = (list.map f).sum := by
  induction list <;> simp [total, *]

theorem total_le (le : ∀ x ∈ list, f x ≤ g x) : total f list ≤ total g list := by
  induction list <;> grind [total]

theorem total_congr (eq : ∀ x ∈ list, f x = g x) : total f list = total g list := by
  induction list <;> grind [total]

theorem total_const (c : Int) : total (fun _ => c) list = c * list.length := by
  induction list <;> simp [total, Int.mul_add, Int.add_comm, *]

theorem total_nonneg (le : ∀ x ∈ list, 0 ≤ f x) : 0 ≤ total f list := by
  simpa [total_const] using total_le le

theorem total_add : total (fun x => f x + g x) list = total f list + total g list := by
  induction list <;> grind [total]

theorem total_mul (c : Int) : total (fun x => c * f x) list = c * total f list := by
  induction list <;> grind [total]

theorem total_append {other : List α} : total f (list ++ other) = total f list + total f other := by
  simp [total_eq_sum]

theorem total_swap (f : α → β → Int) (list : List α) (other : List β) :
    total (fun x => total (f x) other) list = total (fun y => total (f · y) list) other := by
  induction list <;> simp [total, total_const, total_add, *]

theorem total_filter (p : α → Bool) :
    total f (list.filter p) = total (fun x => if p x then f x else 0) list := by
  induction list <;> grind [total]

theorem total_sublist {part : List α} (sub : part.Sublist list) (le : ∀ x, 0 ≤ f x) :
    total f part ≤ total f list := by
  induction sub <;> grind [total]

theorem total_perm {other : List α} (perm : list.Perm other) : total f list = total f other := by
  induction perm <;> grind [total]

theorem le_total {x : α} (mem : x ∈ list) (le : ∀ x, 0 ≤ f x) : f x ≤ total f list := by
  simpa [total] using total_sublist (List.singleton_sublist.2 mem) le

theorem countP_eq_total (p : α → Bool) :
    (list.countP p : Int) = total (fun x => if p x then 1 else 0) list := by
  induction list <;> grind [total]

/-- The greatest value, or 0 if that is more. -/
@[specialize] def greatest (f : α → Int) : List α → Int
  | [] => 0
  | x :: rest => max (f x) (greatest f rest)

theorem greatest_eq_foldr : greatest f list = (list.map f).foldr max 0 := by
  induction list <;> simp [greatest, *]

theorem greatest_nonneg (f : α → Int) (list : List α) : 0 ≤ greatest f list := by
  induction list <;> grind [greatest]

theorem le_greatest (f : α → Int) {x : α} (mem : x ∈ list) : f x ≤ greatest f list := by
  induction list <;> grind [greatest]

theorem greatest_le (le : ∀ x ∈ list, f x ≤ g x) : greatest f list ≤ greatest g list := by
  induction list <;> grind [greatest]

/-- The least value among the entries that `p` admits. It is arbitrary if there are none. -/
@[inline] def least (p : α → Bool) (f : α → Int) (list : List α) : Int :=
  match list with
  | [x] => f x
  | _ => first list
where
  @[specialize] first : List α → Int
    | [] => 0
    | x :: rest => if p x then below (f x) rest else first rest
  @[specialize] below (best : Int) : List α → Int
    | [] => best
    | x :: rest => below (if p x then min best (f x) else best) rest

theorem least_le {p : α → Bool} (f : α → Int) {x : α} (mem : x ∈ list) (admitted : p x) :
    least p f list ≤ f x := by
  have below : ∀ list best, least.below p f best list ≤ best ∧
      (x ∈ list → least.below p f best list ≤ f x) := fun list => by
    induction list <;> grind [least.below]
  have first : ∀ list, x ∈ list → least.first p f list ≤ f x := fun list => by
    induction list <;> grind [least.first]
  unfold least
  split <;> grind

/-- So many ticks from `a` on. -/
def ticks (a : Int) : Nat → List Int
  | 0 => []
  | count + 1 => (a + count) :: ticks a count

theorem mem_ticks {a t : Int} {count : Nat} : t ∈ ticks a count ↔ a ≤ t ∧ t < a + count := by
  induction count <;> grind [ticks]

theorem length_ticks {a : Int} {count : Nat} : (ticks a count).length = count := by
  induction count <;> simp [ticks, *]

/-- The time that two spans have in common. -/
@[inline] def overlap (x y a b : Int) : Int := max 0 (min y b - max x a)

theorem total_ticks (x y a : Int) (count : Nat) :
    total (fun t => if x ≤ t ∧ t < y then 1 else 0) (ticks a count) =
      overlap x y a (a + count) := by
  induction count with
  | zero => simp only [ticks, total, overlap]; omega
  | succ count step => simp only [ticks, total, step, overlap]; omega
