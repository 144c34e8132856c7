import PlainProof.Refusals

/-! The published layouts. Like `Flat.lean`, this decides unproved which shop a verdict is about. -/

def wordsOf (line : String) : List String :=
  let runs := line.toList.splitBy (·.isWhitespace == ·.isWhitespace)
  (runs.filter (!·.all Char.isWhitespace)).map String.ofList

def natural (word : String) : Except String Nat :=
  if word ≠ "" ∧ word.toList.all Char.isDigit then pure word.toNat!
  else throw s!"expected a whole number from 0, not {word.quote}"

def pairs : List Nat → Except String (List (Nat × Nat))
  | [] => pure []
  | a :: b :: rest => return (a, b) :: (← pairs rest)
  | _ => throw "expected numbers in pairs"

/-- Add an operation to the last job. Each of its ways is a machine and a duration. -/
def Shop.add (shop : Shop) (operation : Operation) (ways : List (Nat × Nat)) : Shop := { shop with
  ways := shop.ways ++ ways.map fun (machine, duration) => Way.mk shop.size machine duration
  operations := shop.operations.push { operation with job := shop.jobs.size - 1 } }

/-- `n` jobs, each a chain of operations with their ways, on `m` machines that count from `low`. -/
def chains (n m low : Nat) (jobs : List (List (List (Nat × Nat)))) : Except String Shop := do
  require (jobs.length = n) s!"expected {n} jobs, and found {jobs.length}"
  require (jobs.flatten.flatten.all fun way => low ≤ way.1 ∧ way.1 < low + m)
    s!"expected machines {low} to {low + m - 1}"
  let addStep (shop : Shop) : List (Nat × Nat) × Nat → Shop
    | (ways, step) => shop.add { after := if step = 0 then [] else [shop.size - 1] } <|
      ways.map fun (machine, duration) => (machine - low, duration)
  return jobs.foldl (init := { resources := .replicate m {} }) fun shop job =>
    job.zipIdx.foldl addStep { shop with jobs := shop.jobs.push {} }

/-- `n m`, then for each job a line of `machine duration` pairs. -/
def readStandard (rows : List (List String)) : Except String Shop := do
  let [n, m] :: jobs := rows | throw "expected `n m` first, or a name that ends in .fjs"
  let jobs ← jobs.mapM fun job => return (← pairs (← job.mapM natural)).map ([·])
  chains (← natural n) (← natural m) 0 jobs

/-- After the title: `n m` and maybe seeds and bounds, a table of times, and one of machines. -/
def readTaillard (rows : List (List String)) : Except String Shop := do
  let [(n :: m :: _) :: ["Times"] :: times, ["Machines"] :: machines] :=
    rows.splitBy fun _ row => row ≠ ["Machines"] | throw "expected `n m`, Times and Machines"
  let (n, m) := (← natural n, ← natural m)
  require (times.length = machines.length ∧ (times ++ machines).all (·.length = m))
    s!"expected two tables of {n} by {m}"
  chains n m 1 <| ← (machines.zip times).mapM fun (machines, times) =>
    (machines.zip times).mapM fun (machine, time) => return [(← natural machine, ← natural time)]

/-- So many operations: each a count, and that many `machine duration` pairs. -/
def readSteps : Nat → List Nat → Except String (List (List (Nat × Nat)))
  | 0, [] => pure []
  | steps + 1, count :: rest => do
    require (0 < count ∧ 2 * count ≤ rest.length) "a count of options does not fit its line"
    return (← pairs (rest.take (2 * count))) :: (← readSteps steps (rest.drop (2 * count)))
  | _, _ => throw "a count of operations does not fit its line"

/-- `n m` and maybe a mean, then for each job a line: a count, and its operations. -/
def readFlexible : List (List String) → Except String Shop
  | [n, m] :: jobs | [n, m, _] :: jobs => do
    require (jobs.length ≤ (← natural n)) "rows after the jobs, as of set-ups, need the flat layout"
    let jobs ← jobs.mapM (·.mapM natural)
    chains (← natural n) (← natural m) 1 (← jobs.mapM fun job => readSteps (job.headD 0) job.tail)
  | _ => throw "expected `n m` first"

/-- A file of Taillard's may have several instances. Then `place` says which, from 1. -/
def readPublished (name : String) (lines : List String) (place : Option Nat) := do
  refuseRemarks lines
  let rows := (lines.map wordsOf).filter fun row => !(List.headD row "#").startsWith "#"
  let isTitle (row : List String) := ["Nb", "of", "jobs,"].isPrefixOf row
  let parts := rows.splitBy fun _ row => !isTitle row
  require (place.isSome ∨ parts.length ≤ 1) s!"it has {parts.length} instances: say which, from 1"
  let some (first :: rows) := ([] :: parts)[place.getD 1]? | throw "there is no such instance"
  if isTitle first then readTaillard rows
  else (if name.toLower.endsWith ".fjs" then readFlexible else readStandard) (first :: rows)
