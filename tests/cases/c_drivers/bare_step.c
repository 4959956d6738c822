// A step that is given by its name gets any arguments, or those that --input allows.
// run: check --step smooth
// assumes: a run is `smooth` for ever
// run: check --step smooth --input sample=-100,200
// assumes: sample is an input from -100 to 200
// run: check --step smooth --input smooth.sample=0,0 --input muted=1,1
#include <assert.h>
static int level;
int smooth(short sample, _Bool muted) {
    level += ((muted ? 0 : sample) - level) / 4;
    assert(-32800 < level && level < 32800); // proved, proved, proved
    assert(-110 < level && level < 210); // violated, proved, proved
    assert(level < 150); // violated, violated, proved
    return level;
}
