long weigh(long A[], long n, long x) {
    long s = 0;
    long m = n - 1;
    for (long i = 0; i <= m; i++) {
        if (A[i] % 2 == 1 && A[i] > x) s = s + A[i] * i;
        else if (A[i] == x) s = s - 1;
        else A[i] = A[i] / 2;
    }
    do {
        x = x / 3;
        s = s + 1;
    } while (x > 0);
    return s;
}
