// A public function may have stored a hook, which then gets other arguments.
// run: check --function step
#include <assert.h>

static void use(int v) { assert(v); } // unknown

static void (*hook)(int);

void set(void) { hook = use; }

void step(void) {
    use(1);
    if (hook) hook(0);
}
