import PlainProof.Conditions
import PlainProof.Prices
import PlainProof.Words

/-! What the numbers in a line stand for. A mistake here can only make a proof fail. -/

variable {shop : Shop} (model : Model shop)

def malformed {α : Type} : Except String α := throw "it is malformed, out of range or out of place"

@[inline] def index (size : Nat) (i : Int) : Except String (Fin size) :=
  if h : 0 ≤ i ∧ i.toNat < size then pure ⟨i.toNat, h.2⟩ else malformed

def numbersIn (words : List Word) : Except String (List Int) :=
  (words.mapM Word.number?).elim malformed pure

def naturalsIn (words : List Word) : Except String (List Nat) :=
  (words.mapM (·.number? >>= Int.toNat?)).elim malformed pure

/-- For each number in a proof, the shop's operation or resource. -/
structure Numbering (shop : Shop) where
  operations : Array (Fin shop.size)
  resources : Array Nat

namespace Numbering

/-- All operations, and the resources in the order in which they name them. -/
def current : Numbering shop where
  operations := .finRange _
  resources := List.toArray <| List.eraseDups <| (List.range shop.size).flatMap fun i =>
    (model.modes.get i).map (shop.way ·.number |>.machine) ++ (shop.operation i).further

/-- Without the line `version 2`, the proof of a job shop skips the operations of duration 0, and
has the file's numbers for the machines. -/
def first : Numbering shop :=
  let isPlain (each : Operation) (i : Nat) :=
    each matches { release := 0, wait := 0, deadline := none, fixedStart := none, maxWait := none,
                   further := [], blocking := false, .. } &&
    each.after = if 0 < i ∧ (shop.operation (i - 1)).job = each.job then [i - 1] else []
  let isJobShop := shop.objective matches .makespan && shop.ways.size = shop.size &&
    shop.operations.zipIdx.all isPlain.uncurry && shop.resources.all fun each =>
      each.capacity = 1 && each.downtime.isEmpty && each.setups.isEmpty && each.firstSetups.isEmpty
  if isJobShop then
    ⟨(Array.finRange _).filter (0 < model.shortest ·.val), .range shop.resources.size⟩
  else current model

variable (numbering : Numbering shop)

@[inline] def operation (i : Int) : Except String (Fin shop.size) :=
  return numbering.operations[← index numbering.operations.size i]

/-- An unknown number stands for a resource that nothing holds. -/
@[inline] def resource (r : Int) : Nat :=
  if r < 0 then shop.resources.size + 2 * r.natAbs - 1
  else numbering.resources.getD r.toNat (shop.resources.size + 2 * r.toNat)

def owner (shop : Shop) (o : Int) : Except String (Fin shop.size) := do
  index shop.size (shop.way (← index shop.ways.size o)).operation

/-- The condition that these words begin with, and the words after it. -/
@[inline] def condition : List Word → Except String (Split shop × List Word)
  | .from :: .number i :: .number t :: rest =>
    return (.start (← numbering.operation i) true t, rest)
  | .before :: .number i :: .number t :: rest =>
    return (.start (← numbering.operation i) false t, rest)
  | .late :: .number o :: .number t :: rest =>
    return (.wayAndStart (← owner shop o) o.toNat true t, rest)
  | .early :: .number o :: .number t :: rest =>
    return (.wayAndStart (← owner shop o) o.toNat false t, rest)
  | .on :: .number o :: rest => return (.way (← owner shop o) o.toNat, rest)
  | .off :: .number o :: rest => return (.opposite (.way (← owner shop o) o.toNat), rest)
  | _ => malformed

def clauses (read : List (Clause shop)) (words : List Word) :
    (fuel : Nat) → Except String (List (Clause shop))
  | 0 => pure read
  | fuel + 1 => do
    if words.isEmpty then return read
    let (split, rest) ← numbering.condition words
    clauses (split.yes ++ read) rest fuel

def terms : List Word → Except String (List Term)
  | [] => pure []
  | .number r :: .number weight :: .number a :: .number b :: rest => do
    let others ← terms rest
    if weight ≤ 0 ∨ b < a ∨ others.any (·.resource = numbering.resource r) then
      throw "a term is not allowed"
    return ⟨numbering.resource r, weight.toNat, a, b⟩ :: others
  | _ => malformed

def members (words : List Word) : Except String (List Nat) := do
  (← numbersIn words).mapM fun i => return (← numbering.operation i).val

def prices (words : List Word) : Except String Prices := do
  let scale :: origin :: width :: spans :: rest ← naturalsIn words | malformed
  if scale * width * spans = 0 ∨ rest.length % (spans + 1) ≠ 0 then malformed
  let numbers := rest.toArray
  let rows ← (List.range (numbers.size / (spans + 1))).mapM fun row => do
    let r := numbering.resources[← index numbering.resources.size numbers[row * (spans + 1)]!]
    return (r, (Array.range spans).map fun k : Nat =>
      ⟨r, numbers[row * (spans + 1) + 1 + k]!, origin + k * width, origin + (k + 1) * width⟩)
  if (rows.map (·.1)).Nodup then return ⟨scale, origin, width, spans, rows⟩ else malformed

/-- An operation that has no number starts when the one before it in its job ends. -/
def starts (ways : Array Nat) (given : List Int) : Array Int :=
  let known :=
    (numbering.operations.toList.zip given).foldl (init := Array.replicate shop.size none)
    fun known (i, start) => known.set! i (some start)
  known.foldl (init := #[]) fun starts start =>
    let ends := (shop.operation starts.size).after.map fun i =>
      starts.getD i 0 + (shop.way (ways.getD i 0)).duration
    starts.push (start.getD (ends.foldl max 0))

end Numbering
