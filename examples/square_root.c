/* The whole part of a square root, by adding odd numbers. */
/*@ requires 0 <= n <= 1000000; */
int square_root(int n) {
    int root = 0, odd = 1, square = 1;
    while (square <= n) {
        root++;
        odd += 2;
        square += odd;
    }
    //@ assert n < (root + 1) * (root + 1);
    return root;
}
