// A name or a range that fits nothing is refused.
// run: check --step tick --input sampel
// exit: 2
// stderr: --input sampel: no run reads anything of this name...did you mean `sample`?
// run: check --step tick --input sample=0,70000
// exit: 2
// stderr: its ends do not fit its type...from -32768 to 32767
// run: check --step tick --input sample=5,1
// exit: 2
// stderr: has its upper end first
// run: check --step tick --input sample=5
// exit: 2
// stderr: needs two decimals
// run: check --step tick --input tick
// exit: 2
// stderr: this function has a body
// run: check --step tick --input pair.c
// exit: 2
// stderr: `pair` has no such part
// run: check --step tick --input pair --input pair.a=0,1
// exit: 2
// stderr: names both pair and pair.a
// run: check --step tick --input limit
// exit: 2
// stderr: it is a constant
// run: check --input pair
// exit: 2
// stderr: before each step, and there is none
// run: check --step tick --private piar
// exit: 2
// stderr: no such global...did you mean `pair`?
// run: check --step tick --function tick
// exit: 2
// stderr: --function cannot go with
// run: check --step tick --step 'tock(1 +);'
// exit: 2
// stderr: --step 2:1:9
// run: check --step 'tick; tick'
// exit: 2
// stderr: expression result unused
// run: check --step 'tick(); /*@ assert pair.a == 0; */'
// exit: 2
// stderr: ACSL is not read
// run: check --step both --input packed=0,100
// exit: 2
// stderr: it does not return a number
// run: check --step both --input changing=0,1
// exit: 2
// stderr: not made of plain numbers
#include <assert.h>
short sample(void);
struct { int a, b; } pair;
const int limit[2] = {5, 6};
void tick(void) { assert(sample() + pair.a < limit[pair.b & 1]); }
struct bytes { char low, high; } packed(void);
void both(volatile int changing) { assert(packed().high != changing); }
