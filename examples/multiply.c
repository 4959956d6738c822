/* A product by counting, in two nested loops. */
/*@ requires 0 <= rows <= 1000 && 0 <= columns <= 1000; */
int multiply(int rows, int columns) {
    int product = 0;
    for (int row = 0; row < rows; row++) {
        int column = 0;
        while (column != columns) {
            product++;
            column++;
        }
    }
    return product;
}
