// An ACSL assertion between a switch and its body is refused at its line.
// run: synth
// exit: 2

int g;

int main() {
    while (1) {
        switch (g) /*@ assert g; */ { case 0: break; } // stderr: case.c:$LINE:
    }
}
