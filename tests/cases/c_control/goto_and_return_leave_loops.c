// A goto out of two loops is unreachable, since a return comes first.
// run: check

void reach_error(void);

int main() {
    int n = 0;
    while (1) {
        while (n < 9)
            if (++n > 20) goto bad;
        if (n) return 0;
    }
bad:
    reach_error(); // proved
}
