/-! Lines of text as lists of words. -/

inductive Word
  | number (value : Int)
  | text (letters : String)

/-- The word in `bytes[first:last]`. A number is digits, with or without a minus sign. -/
def Word.of (bytes : ByteArray) (first last : Nat) : Word :=
  let negative := bytes[first]! == '-'.toUInt8 && first + 1 < last
  match digits (if negative then first + 1 else first) 0 with
  | some value => .number (if negative then -value else value)
  | none => .text ((String.fromUTF8? (bytes.extract first last)).getD "")
where
  digits (i : Nat) (value : Nat) : Option Nat :=
    if i < last then
      let digit := bytes[i]! - '0'.toUInt8
      if digit < 10 then digits (i + 1) (10 * value + digit.toNat) else none
    else some value

/-- The words between ASCII white space. A comment has none. -/
def wordsOf (line : String) : List Word :=
  let bytes := line.toUTF8
  match leftOf bytes bytes.size bytes.size [] with
  | words@(.text first :: _) => if first.startsWith '#' then [] else words
  | words => words
where
  /-- Going from right to left, with `bytes[i:last]` the part of a word that is read. -/
  leftOf (bytes : ByteArray) (i last : Nat) (words : List Word) : List Word :=
    match i with
    | 0 => if 0 < last then .of bytes 0 last :: words else words
    | k + 1 =>
      if bytes[k]! == ' '.toUInt8 || (9 ≤ bytes[k]! && bytes[k]! ≤ 13) then
        leftOf bytes k k (if k + 1 < last then .of bytes (k + 1) last :: words else words)
      else leftOf bytes k last words

def Word.number? : Word → Option Int
  | .number value => some value
  | .text _ => none
