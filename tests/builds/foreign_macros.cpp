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
#define sign Rf_sign
// curses and term.h.
#define border(a, b, c, d, e, f, g, h) wborder(stdscr, a, b, c, d, e, f, g, h)
#define timeout(delay) wtimeout(stdscr, delay)
#define scroll(window) wscrl(window, 1)
#define lines terminal->numbers[2]
#define columns terminal->numbers[0]
#define key_copy terminal->strings[163]
#define box(window, v, h) wborder(window, v, v, h, h, 0, 0, 0, 0)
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
#define index(s, c) (strchr((s), (c)))
// Perl.
#define scalar(...) broken !
#define visit(...) broken !
#define form(...) broken !
#define list(...) broken !
#define seed(...) broken !
// Many programs.
#define likely(...) broken !
#define unlikely(...) broken !
// NOLINTEND(bugprone-macro-parentheses)

#include <simd_quickheap/parallel_queue.hpp>
#include <simd_quickheap/simd_quickheap.hpp>

#if !defined(small) || !defined(min) || !defined(max) || !defined(length) || !defined(choose) || \
    !defined(border) || !defined(sign) || !defined(likely)
#error "the header removed a macro"
#endif

int main() {  // NOLINT(bugprone-exception-escape)
    sqh::priority_queue<int> queue;
    for (int i = 0; i < 1000; ++i) queue.push(i * 37 % 1000);
    queue.pop();
    sqh::addressable_queue<int, int> timers;
    timers.push(1, 2);
    sqh::top_k<int> best(1);
    best.push(3);
    return queue.top() == 998 && best.worst() == 3 && timers.pop().value == 2 ? 0 : 1;
}
