import PlainProof.Checker
import PlainProof.Instance

/-- Whatever lines a checker has read, its verdict holds: see `PlainProof/Statement.lean`. -/
theorem sound (shop : Shop) (checker : Checker shop) (verdict : Verdict) :
    checker.verdict = some verdict → verdict.Holds shop :=
  Checker.holds_of_verdict

/-- info: 'sound' depends on axioms: [propext, Classical.choice, Quot.sound] -/
#guard_msgs in #print axioms sound  -- the build fails if it needs any but Lean's own three
