import PlainProof.Published

/-! The flat layout. Each line is a list of fields, and a field is a word with its numbers. -/

def Objective.words : Objective → String × String
  | makespan => ("makespan", "is shorter than")
  | lateness => ("lateness", "has a lateness below")
  | completion => ("completion", "has a total completion time below")
  | tardiness => ("tardiness", "has a total tardiness below")
  | lateJobs => ("late-jobs", "has a count of late jobs below")

def Operation.set (each : Operation) : String × List Nat → Except String Operation
  | ("with", further) => pure { each with further }
  | ("after", after) => pure { each with after }
  | ("release", [release]) => pure { each with release }
  | ("deadline", [deadline]) => pure { each with deadline }
  | ("start", [fixedStart]) => pure { each with fixedStart }
  | ("wait", [wait]) => pure { each with wait }
  | ("max_wait", [maxWait]) => pure { each with maxWait }
  | ("family", [family]) => pure { each with family }
  | ("blocking", []) => pure { each with blocking := true }
  | (word, _) => throw s!"an operation cannot have this {word.quote}"

def Shop.readLine (shop : Shop) (words : List String) : Except String Shop := do
  let fields ← (words.splitBy fun _ word => !word.front.isAlpha).mapM fun field =>
    return (field.headD "", ← field.tail.mapM natural)
  require (fields.map (·.1)).Nodup "a word is repeated"
  let isNext (number count : Nat) := require (number = count) s!"expected the number {count}"
  let addJob j job := do isNext j shop.jobs.size; return { shop with jobs := shop.jobs.push job }
  match fields with
  | [("resource", [r]), ("capacity", [capacity])] =>
    isNext r shop.resources.size
    return { shop with resources := shop.resources.push { capacity } }
  | [("down", [a, b])] => change fun r => { r with downtime := r.downtime ++ [(a, b)] }
  | [("first_setups", row)] =>
    require (last.firstSetups = #[]) "the resource has first set-ups already"
    change ({ · with firstSetups := row.toArray })
  | [("setups_from", [family]), ("to", row)] =>
    isNext family last.setups.size
    change fun r => { r with setups := r.setups.push row.toArray }
  | [("job", [j]), ("weight", [weight])] => addJob j { weight }
  | [("job", [j]), ("weight", [weight]), ("due", [t])] => addJob j { weight, due := some t }
  | [("job", [j]), ("weight", [weight]), ("overdue", [t])] => addJob j { weight, due := some (-t) }
  | ("operation", [i]) :: ("on", ways) :: rest =>
    isNext i shop.size
    require (0 < shop.jobs.size ∧ ways ≠ []) "an operation needs a job and a machine"
    return shop.add (← rest.foldlM Operation.set {}) (← pairs ways)
  | _ => throw "it is no line of the flat layout"
where
  last := shop.resource (shop.resources.size - 1)
  change (f : Resource → Resource) : Except String Shop :=
    if shop.resources.isEmpty then throw "expected a resource first"
    else pure { shop with resources := shop.resources.pop.push (f last) }

def readFlat (lines : List String) : Except String Shop := do
  let rows := (lines.map fun line => (wordsOf line).takeWhile (!·.startsWith "#")).zipIdx 1
  let (["objective", name], _) :: rows := rows.filter (·.1 ≠ []) | throw "expected an objective"
  let all : List Objective := [.makespan, .lateness, .completion, .tardiness, .lateJobs]
  let some objective := all.find? (·.words.1 = name) | throw s!"no objective is {name.quote}"
  require (rows.getLast?.any (·.1 = ["end"])) "the last line is not `end`: the file may be cut off"
  rows.dropLast.foldlM (init := { objective }) fun shop (words, number) =>
    (Shop.readLine shop words).mapError (s!"line {number}: {·}")
