#include "base/stop.h"

#include "base/leftovers.h"
#include "base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

/* The grace for a run that must stop is counted in ticks of a timer. Ticks that fall within one
   system call, or while the process is suspended, count as one: force would be no faster then, and
   would lose a checkpoint that is being synced or the report of a search that frees its memory. */
enum { TICK_MICROSECONDS = 50000, GRACE_TICKS = 14, MOST_TIMER_SECONDS = 2000000000 };
enum { MEMORY_TICK_MICROSECONDS = 1000 };

static const char incomplete[] = "protocheck: incomplete: ";

atomic_bool interrupted;
static double deadline;
static _Atomic uint64_t most_private_bytes;
static _Atomic(const char *) asked;
static bool catching;
static atomic_int ticks;
static jmp_buf *way_out;

double now_seconds(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (double)time.tv_sec + (double)time.tv_nsec * 1e-9;
}

/* 0 stops the timer. */
static void tick_after(double seconds) {
  if (seconds > MOST_TIMER_SECONDS) seconds = MOST_TIMER_SECONDS;
  const int64_t first = seconds > 0 ? (int64_t)(seconds * 1e6) + TICK_MICROSECONDS : 0;
  const struct itimerval timer = {
      .it_value = {.tv_sec = (time_t)(first / 1000000), .tv_usec = (suseconds_t)(first % 1000000)},
      .it_interval = {.tv_usec = TICK_MICROSECONDS}};
  setitimer(ITIMER_REAL, &timer, NULL);
}

static void on_interrupt(int number) {
  (void)number;
  if (!atomic_exchange(&interrupted, true) && !ticks) tick_after(1e-6);
}

/* Only the main thread knows the leftovers, and must make no more while they are cleared. */
static bool passed_to_main_thread(int number) {
  return gettid() != getpid() && tgkill(getpid(), getpid(), number) == 0;
}

static _Noreturn void end_by_force(const char *cause) {
  clear_leftovers();
  char line[256];
  char *const end =
      mempcpy(stpcpy(line, incomplete), cause, strnlen(cause, sizeof line - sizeof incomplete));
  *end = '\n';
  struct pollfd errors = {.fd = STDERR_FILENO, .events = POLLOUT};
  if (poll(&errors, 1, 0) > 0) (void)!write(STDERR_FILENO, line, (size_t)(end + 1 - line));
  _exit(EXIT_INCOMPLETE);
}

static void on_tick(int number) {
  const char *const cause = stop_cause();
  if (cause && !passed_to_main_thread(number) && ++ticks >= GRACE_TICKS) end_by_force(cause);
}

/* Without the pages of files, such as the program's own. 0 if the system does not say. It runs in a
   signal handler. */
static uint64_t private_bytes(void) {
  enum { RESIDENT = 1, SHARED, FIELD_COUNT };
  char text[128] = "";
  const int saved_errno = errno, file = open("/proc/self/statm", O_RDONLY | O_CLOEXEC);
  const ssize_t length = file < 0 ? 0 : read(file, text, sizeof text);
  if (file >= 0) close(file);
  errno = saved_errno;
  uint64_t pages[FIELD_COUNT] = {0};
  for (int at = 0, field = 0; at < length && field < FIELD_COUNT; at++)
    if (text[at] == ' ')
      field++;
    else
      pages[field] = 10 * pages[field] + (uint64_t)(text[at] - '0');
  return (pages[RESIDENT] - pages[SHARED]) * (uint64_t)getpagesize();
}

static void on_memory_tick(int number) {
  if (private_bytes() > most_private_bytes && !passed_to_main_thread(number))
    end_by_force("the memory limit was reached");
}

static void on_fatal_signal(int number) {
  if (passed_to_main_thread(number)) return;
  clear_leftovers();
  signal(number, SIG_DFL);
  raise(number);
}

static void handle(int number, void (*handler)(int)) {
  struct sigaction action = {.sa_handler = handler, .sa_flags = SA_RESTART};
  sigset_t only;
  sigfillset(&action.sa_mask);
  sigemptyset(&only);
  sigaddset(&only, number);
  if (sigaction(number, &action, NULL) != 0 || pthread_sigmask(SIG_UNBLOCK, &only, NULL) != 0)
    internal_error("cannot catch signal %d: %s", number, strerror(errno));
}

static bool is_ignored(int number) {
  struct sigaction present;
  return sigaction(number, NULL, &present) == 0 && present.sa_handler == SIG_IGN;
}

void clear_leftovers_at(int signal_number) { handle(signal_number, on_fatal_signal); }

void catch_interrupts(void) {
  static const int fatal_signals[] = {SIGPIPE, SIGQUIT, SIGXCPU, SIGUSR1, SIGUSR2};
  signal(SIGCHLD, SIG_DFL); /* If our parent ignores it, we could not wait for a child. */
  signal(SIGXFSZ, SIG_IGN); /* A write past `ulimit -f` then fails with a cause. */
  handle(SIGALRM, on_tick);
  handle(SIGINT, on_interrupt);
  handle(SIGTERM, on_interrupt);
  if (!is_ignored(SIGHUP)) handle(SIGHUP, on_interrupt);
  EACH (i, COUNT_OF(fatal_signals))
    if (!is_ignored(fatal_signals[i])) clear_leftovers_at(fatal_signals[i]);
  catching = true;
}

void set_time_limit(double seconds) {
  deadline = seconds > 0 ? now_seconds() + seconds : 0;
  if (catching && !interrupted) tick_after(seconds);
}

void set_memory_limit(uint64_t bytes) {
  if (!bytes) return;
  most_private_bytes = private_bytes() + bytes;
  handle(SIGPROF, on_memory_tick);
  const struct timeval often = {.tv_usec = MEMORY_TICK_MICROSECONDS};
  if (setitimer(ITIMER_PROF, &(struct itimerval){.it_value = often, .it_interval = often}, NULL))
    internal_error("cannot set a timer: %s", strerror(errno));
}

void share_memory_limit(int workers) {
  const uint64_t used = private_bytes(), most = most_private_bytes;
  if (most) set_memory_limit(1 + (most > used ? most - used : 0) / (uint64_t)workers);
}

void ask_to_stop(const char *cause) {
  if (stop_cause()) return;
  asked = cause;
  if (catching) tick_after(1e-6);
}

const char *stop_cause(void) {
  if (interrupted) return "interrupted";
  return deadline > 0 && now_seconds() >= deadline ? "the time limit was reached" : asked;
}

static bool held;

void hold_stops(bool hold) { held = hold; }

void stop_if_asked(void) {
  const char *const cause = stop_cause();
  if (!cause || held) return;
  if (way_out) longjmp(*way_out, 1);
  fprintf(stderr, "%s%s\n", incomplete, cause);
  exit(EXIT_INCOMPLETE);
}

bool run_stoppable(void (*work)(void *context), void *context) {
  jmp_buf *const outer = way_out;
  jmp_buf here;
  if (setjmp(here)) {
    way_out = outer;
    return false;
  }
  way_out = &here;
  work(context);
  way_out = outer;
  return true;
}
