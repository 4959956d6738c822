// Linked files are one program, in which each claim and each static has its own place.
// run: check --link lib/lag.c -I inc -DLIMIT=100
// verify: line 6 of lag.h

// run: check --link lib/lag.c lib/again.c -I inc -DLIMIT=100
// exit: 2
// stderr: two of the files define `lag`

// run: check --link loop.pil
// exit: 2
// stderr: only C and C++

// run: synth --link lib/lag.c -I inc -DLIMIT=100
#include <lag.h>

unsigned char in(void);

static int held = 7;

int main(void) {
    for (;;) fits(lag(in()) + held); // stdout: lag.x (line $LINE)
}
