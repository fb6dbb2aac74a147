/* Pointers into arrays and to variables. */
#include <stddef.h>
#include <stdio.h>

static int table[6] = {1, [4] = 9, 7};
static int *cursor = table + 4;

static void exchange(int *a, int *b) { int t = *a; *a = *b; *b = t; }

static void reverse(int *first, int *last) {
    while (first < last) exchange(first++, --last);
}

static const int *find(const int *p, size_t count, int wanted) {
    for (const int *end = p + count; p != end; p++)
        if (*p == wanted) return p;
    return NULL;
}

static int trace(int rows, int m[rows][3]) {
    int sum = 0;
    for (int k = 0; k < rows; k++) sum += m[k][k];
    return sum;
}

static int divide(int a, int b, int *rest) {
    if (rest) *rest = a % b;
    return a / b;
}

static size_t length(const char *text) {
    const char *p = text;
    while (*p) ++p;
    return p - text;
}

int main(void) {
    int x = 1, y = 2, *larger = x > y ? &x : &y, m[3][3] = {{1, 2, 3}, {4, 5}, 6, 7, 8}, rest;
    exchange(&x, &table[5]);
    *larger += 10;
    reverse(table, table + 6);
    printf("%d %d %d %d %d\n", x, y, table[0], 1[table], *cursor);
    printf("%td %d\n", find(table, 6, 9) - table, !find(table, 6, 8));
    printf("%d %d\n", trace(3, m), *(m[1] + 1));
    int quotient = divide(17, 5, &rest);
    printf("%d %d %d\n", quotient, rest, divide(9, 2, NULL));
    char word[] = "stop";
    word[1] = 'h';
    printf("%s %zu %zu\n", word, length(word), sizeof word);
    int count = x, squares[count];
    for (int k = 0; k < count; k++) squares[k] = k * k;
    printf("%d %zu\n", squares[count - 1], sizeof squares / sizeof *squares);
    return 0;
}
