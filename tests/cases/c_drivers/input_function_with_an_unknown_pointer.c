// An address that is not followed may be that of any global that other files can name.
// run: check --step step --input fetch
#include <assert.h>
int buffer[4], fetch(int *);
extern int *somewhere;
void step(void) {
    buffer[0] = 0;
    fetch(0);
    assert(buffer[0] == 0); // proved
    fetch(somewhere);
    assert(buffer[0] == 0); // unknown
}
