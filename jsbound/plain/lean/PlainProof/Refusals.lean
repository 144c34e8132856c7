import PlainProof.Statement

/-! Files that can be read, but hardly as they were meant. These tests can only refuse. -/

def require (holds : Bool) (otherwise : String) : Except String Unit :=
  unless holds do throw otherwise

/-- A comment such as `# open shop` or `# due dates: 7 9` makes it another problem. -/
def isMoreThanARemark (line : String) : Bool :=
  let (title, rest) := line.toList.span (!·.isDigit)
  let letters := (title.filter Char.isAlpha).map Char.toLower
  let inNumber (c : Char) := c.isDigit || "-.".toList.contains c
  let inList (c : Char) := inNumber c || c.isWhitespace || ",;])".toList.contains c
  let isList := rest.all inList && (rest.dropWhile inNumber).any Char.isDigit
  "openshop".toList.isPrefixOf letters || !letters.isEmpty && isList

def refuseRemarks (lines : List String) : Except String Unit := do
  if let some index := lines.findIdx? isMoreThanARemark then
    throw s!"expected only a job shop, but line {index + 1} says more"

/-- A shop that states something to which `Statement.lean` gives no effect. -/
def refuseSlips (shop : Shop) : Except String Unit := do
  let named := shop.ways.toList.map (·.machine) ++ shop.operations.toList.flatMap (·.further)
  require (named.all (· < shop.resources.size)) "an operation names a resource that is not listed"
  for way in shop.ways do
    let needs := way.machine :: (shop.operation way.operation).further
    require (needs.all fun r => needs.count r = 1 ∨ (shop.resource r).capacity = 1)
      s!"operation {way.operation} needs several units of one resource"
  for (each, i) in shop.operations.zipIdx do
    require (each.after.all (· < shop.size)) s!"operation {i} is after one that is not listed"
    require (!each.blocking ∨ i ∈ (shop.operation (i + 1)).after)
      s!"operation {i} is blocking, but the next is not after it"
  for (each, r) in shop.resources.zipIdx do
    require (each.downtime.all fun (a, b) => a ≤ b) s!"a downtime of {r} ends before it begins"
    require (each.capacity = 1 ∨ each.setups = #[] ∧ each.firstSetups = #[])
      s!"resource {r} has both set-ups and a capacity"
