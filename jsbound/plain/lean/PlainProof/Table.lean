/-! Two kinds of array: one that the cases of a tree share, and one that stores a function. -/

/-- Each open case of a tree has its own table, so a table is cut into blocks that the cases share.
A split then copies the list of blocks and the one or two blocks that it changes. -/
structure Table where
  blocks : Array (Array Int)

namespace Table

def ofFn (size : Nat) (f : Nat → Int) : Table :=
  ⟨.ofFn (n := size / 32 + 1) fun block => .ofFn (n := 32) fun k => f (32 * block + k)⟩

@[inline] def get (table : Table) (i : Nat) : Int :=
  if h : i / 32 < table.blocks.size then table.blocks[i / 32].getD (i % 32) 0 else 0

@[inline] def set (table : Table) (i : Nat) (value : Int) : Table :=
  ⟨table.blocks.modify (i / 32) (·.setIfInBounds (i % 32) value)⟩

theorem get_ofFn {size i : Nat} (f : Nat → Int) (h : i < size) : (ofFn size f).get i = f i := by
  have : i / 32 < size / 32 + 1 := by omega
  simp [get, ofFn, this, Nat.mod_lt, Nat.div_add_mod]

theorem get_set (table : Table) (i j : Nat) (value : Int) :
    (table.set i value).get j = table.get j ∨ j = i ∧ (table.set i value).get j = value := by
  simp only [get, set, Array.getD_eq_getD_getElem?]
  grind

end Table

/-- The first values of `f`, worked out once. -/
structure Memo {α : Type} (f : Nat → α) where
  values : Array α
  right : ∀ i (h : i < values.size), values[i] = f i

namespace Memo
variable {α : Type} {f : Nat → α}

def upTo (size : Nat) : Memo f := ⟨.ofFn (n := size) (f ·), by simp⟩

@[macro_inline] def get (memo : Memo f) (i : Nat) : α :=
  if h : i < memo.values.size then memo.values[i] else f i

@[simp] theorem get_eq (memo : Memo f) (i : Nat) : memo.get i = f i := by
  simp [get, memo.right]

/-- The items with each key, in one pass. -/
def groups (size : Nat) (key : α → Nat) (items : List α) :
    Memo fun k => items.filter (key · = k) where
  values := items.foldr (fun x lists => lists.modify (key x) (x :: ·)) (.replicate size [])
  right := by induction items <;> grind

end Memo
