/-! A number per operation, 0 at first.

Each open case of a tree has its own tables, so a table is cut into blocks that the cases share.
A split then copies the list of blocks and the one or two blocks that it changes. -/

structure Table where
  blocks : Array (Array Int)

namespace Table

def zeros (size : Nat) : Table := ⟨.replicate (size / 32 + 1) (.replicate 32 0)⟩

@[inline] def get (table : Table) (i : Nat) : Int :=
  if h : i / 32 < table.blocks.size then table.blocks[i / 32].getD (i % 32) 0 else 0

def set (table : Table) (i : Nat) (value : Int) : Table :=
  ⟨table.blocks.modify (i / 32) (·.setIfInBounds (i % 32) value)⟩

theorem get_zeros (size i : Nat) : (zeros size).get i = 0 := by
  simp only [get, zeros, Array.getD_eq_getD_getElem?]
  grind

theorem get_set (table : Table) (i j : Nat) (value : Int) :
    (table.set i value).get j = table.get j ∨ j = i ∧ (table.set i value).get j = value := by
  simp only [get, set, Array.getD_eq_getD_getElem?]
  grind

end Table
