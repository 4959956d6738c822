int lag(int x) { return x; }
