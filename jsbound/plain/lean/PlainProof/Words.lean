/-! A line of a proof as a list of words. -/

inductive Word
  | number (value : Int)
  | «from» | before | on | off | early | late
  | overload | workload | clash | cycle | cost | prices | empty | use
  | «lemma» | horizon | schedule | options | version
  | comment | unknown

namespace Word

/-- No keyword has more than eight letters, so each is one number. -/
def keywords : List (UInt64 × Word) :=
  [("before", before), ("overload", overload), ("from", «from»), ("use", use), ("empty", empty),
   ("early", early), ("late", late), ("on", on), ("off", off), ("lemma", «lemma»), ("clash", clash),
   ("cost", cost), ("workload", workload), ("cycle", cycle), ("prices", prices),
   ("horizon", horizon), ("schedule", schedule), ("options", options), ("version", version)].map
    fun (name, word) => (name.toUTF8.foldl (· <<< 8 ||| ·.toUInt64) 0, word)

def keyword (code : UInt64) : List (UInt64 × Word) → Word
  | [] => unknown
  | (known, word) :: rest => if code = known then word else keyword code rest

def letters (bytes : @& ByteArray) (i last : Nat) (code : UInt64) : Word :=
  if i < last then letters bytes (i + 1) last (code <<< 8 ||| (bytes.get! i).toUInt64)
  else keyword code keywords

def digits (bytes : @& ByteArray) (negative : Bool) (i last value : Nat) : Word :=
  if i < last then
    let digit := bytes.get! i - '0'.toUInt8
    if digit < 10 then digits bytes negative (i + 1) last (10 * value + digit.toNat) else unknown
  else number (if negative then -value else value)

/-- The word in `bytes[first:last]`. A number is digits, with or without a minus sign. -/
@[inline] def of (bytes : ByteArray) (first last : Nat) : Word :=
  let byte := bytes.get! first
  if byte ≥ 'a'.toUInt8 then if last - first ≤ 8 then letters bytes first last 0 else unknown
  else if byte = '#'.toUInt8 then comment
  else if byte = '-'.toUInt8 && first + 1 < last then digits bytes true (first + 1) last 0
  else digits bytes false first last 0

def number? : Word → Option Int
  | number value => some value
  | _ => none

end Word

/-- The words between ASCII white space, from `first` on. It goes from right to left, and
`bytes[i:last]` is the part of a word that it has read. -/
def wordsIn (bytes : @& ByteArray) (first i last : Nat) (words : List Word) : List Word :=
  if first < i then
    let byte := bytes.get! (i - 1)
    if byte = ' '.toUInt8 || byte - 9 ≤ 4 then
      wordsIn bytes first (i - 1) (i - 1) (if i < last then .of bytes i last :: words else words)
    else wordsIn bytes first (i - 1) last words
  else if i < last then .of bytes i last :: words else words
