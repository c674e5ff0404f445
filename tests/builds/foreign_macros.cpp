// The header compiles after the macros of common platforms, and leaves them defined.
#include <cstddef>

// NOLINTBEGIN(bugprone-macro-parentheses)
// The Windows SDK.
#define small char
#define hyper long long
#define near
#define far
#define interface struct
#define min(a, b) (((a) < (b)) ? (a) : (b))
#define max(a, b) (((a) > (b)) ? (a) : (b))
// R.
#define length(x) Rf_length(x)
#define choose Rf_choose
// curses and term.h.
#define border(a, b, c, d, e, f, g, h) wborder(stdscr, a, b, c, d, e, f, g, h)
#define timeout(delay) wtimeout(stdscr, delay)
#define scroll(window) wscrl(window, 1)
#define lines terminal->numbers[2]
#define columns terminal->numbers[0]
#define tab terminal->strings[134]
// Qt.
#define slots
#define signals public
#define emit
#define foreach Q_FOREACH
#define forever for (;;)
// X11.
#define None 0L
#define Bool int
#define Status int
#define True 1
#define False 0
#define Success 0
#define Always 2
#define Above 0
#define Below 1
#define Opposite 4
#define Complex 0
// NOLINTEND(bugprone-macro-parentheses)

#include <simd_quickheap/simd_quickheap.hpp>

#if !defined(small) || !defined(min) || !defined(max) || !defined(length) || !defined(choose) || \
    !defined(border)
#error "the header removed a macro"
#endif

int main() {
    sqh::priority_queue<int> queue;
    for (int i = 0; i < 1000; ++i) queue.push(i * 37 % 1000);
    queue.pop();
    return queue.top() == 998 ? 0 : 1;
}
