/-! What a verdict means. `PlainProof.lean` has the theorem that each verdict holds. -/

structure Operation where
  job : Nat
  machine : Nat
  duration : Nat
  deriving Inhabited

/-- The operations of positive duration, job by job, and each job's in their order. -/
abbrev Shop := Array Operation

/-- `start i` is the time at which operation `i` starts. -/
structure IsSchedule (shop : Shop) (start : Nat → Int) : Prop where
  fromZero : ∀ i < shop.size, 0 ≤ start i
  jobOrder : ∀ i, i + 1 < shop.size → shop[i]!.job = shop[i + 1]!.job →
    start i + shop[i]!.duration ≤ start (i + 1)
  noOverlap : ∀ i < shop.size, ∀ j < shop.size, i ≠ j → shop[i]!.machine = shop[j]!.machine →
    start i + shop[i]!.duration ≤ start j ∨ start j + shop[j]!.duration ≤ start i

/-- It is a schedule, and its makespan is at most `time`. -/
def EndsBy (shop : Shop) (time : Int) (start : Nat → Int) : Prop :=
  IsSchedule shop start ∧ ∀ i < shop.size, start i + shop[i]!.duration ≤ time

structure Verdict where
  horizon : Int
  makespan : Option Int

/-- No schedule ends by the horizon, and one ends by the makespan if that is given. -/
def Verdict.Holds (verdict : Verdict) (shop : Shop) : Prop :=
  (∀ start, ¬ EndsBy shop verdict.horizon start) ∧
  (∀ time ∈ verdict.makespan, ∃ start, EndsBy shop time start)
