/* Records an MPI program's messages, and the CPU time between them, for mpi_project.py.
 *
 * MPI_Pcontrol(1) opens a region and MPI_Pcontrol(0) closes it; every rank calls both. Each rank
 * writes $MPI_TRACE_DIR/RANK, a line an event:  cpu_seconds kind communicator peer tag bytes request
 * (ranks are world ranks; a collective's tag field is its group size; request 0 means blocking).
 * One thread per rank. One-sided, persistent and neighbourhood calls are not recorded.
 */
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

static FILE* trace;
static int recording, spins, yields;
static double cpu, left_mpi_at;

static double now(void) {
  struct timespec t;
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &t);
  return t.tv_sec + 1e-9 * t.tv_nsec;
}
static void enter(void) {
  yields = 0;
  if (recording) cpu += now() - left_mpi_at;
}
static int leave(int result) {
  if (recording) left_mpi_at = now();
  return result;
}

/* A rank that yields still takes time on a core, so one that has waited long naps instead. Napping at
 * once would slow the work that follows. */
int sched_yield(void) {
  return ++yields < 200 ? (int)syscall(SYS_sched_yield) : nanosleep(&(struct timespec){0, 1000000}, NULL);
}

static int size_of(MPI_Comm c) {
  int g;
  PMPI_Comm_size(c, &g);
  return g;
}
static int rank_in(MPI_Comm c) {
  int r;
  PMPI_Comm_rank(c, &r);
  return r;
}
static double bytes(double count, MPI_Datatype t) {
  MPI_Count s = 0;
  if (count > 0) PMPI_Type_size_x(t, &s);
  return count * (double)s;
}

/* A communicator is named by a hash of its members, kept with their world ranks as an attribute. */
typedef struct {
  unsigned long name;
  int world[];
} Members;
static int forget(MPI_Comm c, int key, void* members, void* extra) {
  free(members);
  return MPI_SUCCESS;
}
static const Members* members_of(MPI_Comm c) {
  static int key = MPI_KEYVAL_INVALID;
  if (key == MPI_KEYVAL_INVALID) PMPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, forget, &key, NULL);
  Members* m;
  int known;
  PMPI_Comm_get_attr(c, key, &m, &known);
  if (known) return m;
  MPI_Group group, world;
  PMPI_Comm_group(c, &group);
  PMPI_Comm_group(MPI_COMM_WORLD, &world);
  m = calloc(1, sizeof *m + size_of(c) * sizeof(int));
  for (int i = 0; i < size_of(c); ++i) {
    PMPI_Group_translate_ranks(group, 1, &i, world, &m->world[i]);
    m->name = m->name * 1000003 + m->world[i] + 1;
  }
  PMPI_Group_free(&group);
  PMPI_Group_free(&world);
  PMPI_Comm_set_attr(c, key, m);
  return m;
}

/* The requests that bring data, and are not yet complete. */
static MPI_Request awaited[1 << 16];
static int awaiting;
static int place_of(MPI_Request q) {
  int at = 0;
  while (at < awaiting && awaited[at] != q) ++at;
  return at;
}
static int awaits_any(int n, const MPI_Request* q) {
  while (n--)
    if (place_of(q[n]) < awaiting) return 1;
  return 0;
}

static void line(const char* kind, unsigned long comm, int peer, int tag, double size, MPI_Request q) {
  if (!recording) return;
  const int at = place_of(q), ends = !strcmp(kind, "wait");
  if (ends && at < awaiting) awaited[at] = awaited[--awaiting];
  if (!ends && at == awaiting && q != MPI_REQUEST_NULL) awaited[awaiting++] = q;
  fprintf(trace, "%.9f %s %lu %d %d %.0f %lu\n", cpu, kind, comm, peer, tag, size,
          q == MPI_REQUEST_NULL ? 0 : (unsigned long)q);
  cpu = 0;
  spins = 0;
}
static void message(const char* kind, MPI_Comm c, int peer, int tag, double size, MPI_Request q) {
  if (peer == MPI_PROC_NULL || peer == rank_in(c)) return;
  const Members* m = members_of(c);
  line(kind, m->name, peer == MPI_ANY_SOURCE ? -1 : m->world[peer], tag, size, q);
}
static void collective(const char* kind, MPI_Comm c, int root, double size, MPI_Request q) {
  if (size_of(c) > 1) line(kind, members_of(c)->name, members_of(c)->world[root], size_of(c), size, q);
}
/* An all-to-all is one direct message per peer that has data. Null counts mean n for every peer. */
static void exchange(MPI_Comm c, int n, const int* sn, const MPI_Datatype* st, const int* rn,
                     const MPI_Datatype* rt, int typed_per_peer, MPI_Request q) {
  const int g = size_of(c), me = rank_in(c), tag = -2;
  MPI_Request pending = q == MPI_REQUEST_NULL ? (MPI_Request)1 : q;
  for (int step = 1; step < g; ++step) {
    const int to = (me + step) % g, from = (me + g - step) % g;
    const double out = bytes(sn ? sn[to] : n, st[typed_per_peer * to]);
    const double in = bytes(rn ? rn[from] : n, rt[typed_per_peer * from]);
    if (out > 0) message("send", c, to, tag, out, MPI_REQUEST_NULL);
    if (in > 0) message("recv", c, from, tag, in, pending);
  }
  if (q == MPI_REQUEST_NULL) line("wait", 0, 0, 0, 0, pending);
}

int MPI_Pcontrol(const int level, ...) {
  if (!trace) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%d", getenv("MPI_TRACE_DIR"), rank_in(MPI_COMM_WORLD));
    if (!(trace = fopen(path, "w"))) perror(path), PMPI_Abort(MPI_COMM_WORLD, 1);
  }
  enter();
  if (level == 0) line("end", 0, 0, 0, 0, MPI_REQUEST_NULL), fflush(trace);
  recording = level != 0;
  cpu = 0;
  return leave(MPI_SUCCESS);
}

#define LIST(...) __VA_ARGS__
#define WRAP(name, params, args, request, record) \
  int MPI_##name params {                         \
    enter();                                      \
    const int result = PMPI_##name args;          \
    MPI_Request Q = request;                      \
    (void)Q;                                      \
    if (recording) {                              \
      record;                                     \
    }                                             \
    return leave(result);                         \
  }
#define BLOCKING(name, params, args, record) WRAP(name, params, args, MPI_REQUEST_NULL, record)
#define BOTH(name, iname, params, args, record) \
  BLOCKING(name, params, args, record) WRAP(iname, (LIST params, MPI_Request * q), (LIST args, q), *q, record)
#define SEND(name, iname)                                                                \
  BOTH(name, iname, (const void* b, int n, MPI_Datatype t, int to, int tag, MPI_Comm c), \
       (b, n, t, to, tag, c), message("send", c, to, tag, bytes(n, t), MPI_REQUEST_NULL))
#define ROOT (rank_in(c) == root)
#define IN_PLACE (s == MPI_IN_PLACE)
/* A receive is recorded with the source and tag that it really matched. */
#define RECEIVE(name, params, args, before)                                 \
  int MPI_##name params {                                                   \
    MPI_Status got;                                                         \
    enter();                                                                \
    const int result = PMPI_##name args;                                    \
    if (recording) {                                                        \
      before;                                                               \
      message("recv", c, got.MPI_SOURCE, got.MPI_TAG, 0, MPI_REQUEST_NULL); \
    }                                                                       \
    if (status != MPI_STATUS_IGNORE) *status = got;                         \
    return leave(result);                                                   \
  }

SEND(Send, Isend)
SEND(Ssend, Issend)
SEND(Rsend, Irsend)
SEND(Bsend, Ibsend)
RECEIVE(Recv, (void* b, int n, MPI_Datatype t, int from, int tag, MPI_Comm c, MPI_Status* status),
        (b, n, t, from, tag, c, &got), )
RECEIVE(Mprobe, (int from, int tag, MPI_Comm c, MPI_Message* m, MPI_Status* status),
        (from, tag, c, m, &got), )
RECEIVE(Sendrecv,
        (const void* s, int sn, MPI_Datatype st, int to, int stag, void* r, int rn, MPI_Datatype rt, int from,
         int rtag, MPI_Comm c, MPI_Status* status),
        (s, sn, st, to, stag, r, rn, rt, from, rtag, c, &got),
        message("send", c, to, stag, bytes(sn, st), MPI_REQUEST_NULL))
RECEIVE(Sendrecv_replace,
        (void* b, int n, MPI_Datatype t, int to, int stag, int from, int rtag, MPI_Comm c,
         MPI_Status* status),
        (b, n, t, to, stag, from, rtag, c, &got), message("send", c, to, stag, bytes(n, t), MPI_REQUEST_NULL))
WRAP(Irecv, (void* b, int n, MPI_Datatype t, int from, int tag, MPI_Comm c, MPI_Request* q),
     (b, n, t, from, tag, c, q), *q, message("recv", c, from, tag, 0, Q))
BLOCKING(Improbe, (int from, int tag, MPI_Comm c, int* found, MPI_Message* m, MPI_Status* s),
         (from, tag, c, found, m, s), if (*found) message("recv", c, from, tag, 0, Q))
BLOCKING(Mrecv, (void* b, int n, MPI_Datatype t, MPI_Message* m, MPI_Status* s), (b, n, t, m, s), )
BLOCKING(Probe, (int from, int tag, MPI_Comm c, MPI_Status* s), (from, tag, c, s), )

/* A request that a call has turned into MPI_REQUEST_NULL is complete. */
#define COMPLETE(name, params, args, count)                       \
  int MPI_##name params {                                         \
    enter();                                                      \
    MPI_Request* before = malloc((count + 1) * sizeof *q);        \
    memcpy(before, q, count * sizeof *q);                         \
    const int result = PMPI_##name args;                          \
    for (int i = 0; i < count; ++i)                               \
      if (before[i] != q[i]) line("wait", 0, 0, 0, 0, before[i]); \
    free(before);                                                 \
    return leave(result);                                         \
  }
COMPLETE(Wait, (MPI_Request * q, MPI_Status* s), (q, s), 1)
COMPLETE(Waitall, (int n, MPI_Request* q, MPI_Status* s), (n, q, s), n)
COMPLETE(Waitany, (int n, MPI_Request* q, int* at, MPI_Status* s), (n, q, at, s), n)
COMPLETE(Waitsome, (int n, MPI_Request* q, int* many, int* at, MPI_Status* s), (n, q, many, at, s), n)

/* What a test finds here says nothing of a cluster. So a test between pieces of work finds no data yet, and
 * is recorded as a poll; a loop that only spins is a wait. Sends alone are really tested. */
static int polls(void) {
  enter();
  spins = cpu < 5e-6 ? spins + 1 : 0;
  const int before = spins, spinning = spins > 64;
  if (!spinning) line("poll", 0, 0, 0, 0, MPI_REQUEST_NULL), spins = before;
  return leave(!spinning);
}
#define TEST(name, params, args, count, nothing, wait)                                     \
  int MPI_##name params {                                                                  \
    if (!recording) return PMPI_##name args;                                               \
    if (!awaits_any(count, q))                                                             \
      return enter(), line("poll", 0, 0, 0, 0, MPI_REQUEST_NULL), leave(PMPI_##name args); \
    return polls() ? (nothing, MPI_SUCCESS) : (wait);                                      \
  }
TEST(Test, (MPI_Request * q, int* done, MPI_Status* s), (q, done, s), 1, *done = 0,
     (*done = 1, MPI_Wait(q, s)))
TEST(Testall, (int n, MPI_Request* q, int* done, MPI_Status* s), (n, q, done, s), n, *done = 0,
     (*done = 1, MPI_Waitall(n, q, s)))
TEST(Testany, (int n, MPI_Request* q, int* at, int* done, MPI_Status* s), (n, q, at, done, s), n,
     (*at = MPI_UNDEFINED, *done = 0), (*done = 1, MPI_Waitany(n, q, at, s)))
TEST(Testsome, (int n, MPI_Request* q, int* many, int* at, MPI_Status* s), (n, q, many, at, s), n, *many = 0,
     MPI_Waitsome(n, q, many, at, s))
BLOCKING(Iprobe, (int from, int tag, MPI_Comm c, int* found, MPI_Status* s), (from, tag, c, found, s),
         line("poll", 0, 0, 0, 0, Q))

BOTH(Barrier, Ibarrier, (MPI_Comm c), (c), collective("allreduce", c, 0, 0, Q))
BOTH(Bcast, Ibcast, (void* b, int n, MPI_Datatype t, int root, MPI_Comm c), (b, n, t, root, c),
     collective("bcast", c, root, bytes(n, t), Q))
BOTH(Reduce, Ireduce, (const void* s, void* r, int n, MPI_Datatype t, MPI_Op op, int root, MPI_Comm c),
     (s, r, n, t, op, root, c), collective("reduce", c, root, bytes(n, t), Q))
BOTH(Allreduce, Iallreduce, (const void* s, void* r, int n, MPI_Datatype t, MPI_Op op, MPI_Comm c),
     (s, r, n, t, op, c), collective("allreduce", c, 0, bytes(n, t), Q))
/* For the next four kinds a rank records its own piece; the replay adds the pieces up. */
BOTH(Reduce_scatter, Ireduce_scatter,
     (const void* s, void* r, const int* n, MPI_Datatype t, MPI_Op op, MPI_Comm c), (s, r, n, t, op, c),
     collective("reduce_scatter", c, 0, bytes(n[rank_in(c)], t), Q))
BOTH(Reduce_scatter_block, Ireduce_scatter_block,
     (const void* s, void* r, int n, MPI_Datatype t, MPI_Op op, MPI_Comm c), (s, r, n, t, op, c),
     collective("reduce_scatter", c, 0, bytes(n, t), Q))
BOTH(Allgather, Iallgather,
     (const void* s, int sn, MPI_Datatype st, void* r, int rn, MPI_Datatype rt, MPI_Comm c),
     (s, sn, st, r, rn, rt, c), collective("allgather", c, 0, bytes(rn, rt), Q))
BOTH(Allgatherv, Iallgatherv,
     (const void* s, int sn, MPI_Datatype st, void* r, const int* rn, const int* at, MPI_Datatype rt,
      MPI_Comm c),
     (s, sn, st, r, rn, at, rt, c), collective("allgather", c, 0, bytes(rn[rank_in(c)], rt), Q))
BOTH(Gather, Igather,
     (const void* s, int sn, MPI_Datatype st, void* r, int rn, MPI_Datatype rt, int root, MPI_Comm c),
     (s, sn, st, r, rn, rt, root, c), collective("gather", c, root, ROOT ? 0 : bytes(sn, st), Q))
BOTH(Gatherv, Igatherv,
     (const void* s, int sn, MPI_Datatype st, void* r, const int* rn, const int* at, MPI_Datatype rt,
      int root, MPI_Comm c),
     (s, sn, st, r, rn, at, rt, root, c), collective("gather", c, root, ROOT ? 0 : bytes(sn, st), Q))
BOTH(Scatter, Iscatter,
     (const void* s, int sn, MPI_Datatype st, void* r, int rn, MPI_Datatype rt, int root, MPI_Comm c),
     (s, sn, st, r, rn, rt, root, c), collective("scatter", c, root, ROOT ? 0 : bytes(rn, rt), Q))
BOTH(Scatterv, Iscatterv,
     (const void* s, const int* sn, const int* at, MPI_Datatype st, void* r, int rn, MPI_Datatype rt,
      int root, MPI_Comm c),
     (s, sn, at, st, r, rn, rt, root, c), collective("scatter", c, root, ROOT ? 0 : bytes(rn, rt), Q))
BOTH(Alltoall, Ialltoall,
     (const void* s, int sn, MPI_Datatype st, void* r, int rn, MPI_Datatype rt, MPI_Comm c),
     (s, sn, st, r, rn, rt, c), exchange(c, rn, NULL, &rt, NULL, &rt, 0, Q))
BOTH(Alltoallv, Ialltoallv,
     (const void* s, const int* sn, const int* sat, MPI_Datatype st, void* r, const int* rn, const int* rat,
      MPI_Datatype rt, MPI_Comm c),
     (s, sn, sat, st, r, rn, rat, rt, c),
     exchange(c, 0, IN_PLACE ? rn : sn, IN_PLACE ? &rt : &st, rn, &rt, 0, Q))
BOTH(Alltoallw, Ialltoallw,
     (const void* s, const int* sn, const int* sat, const MPI_Datatype* st, void* r, const int* rn,
      const int* rat, const MPI_Datatype* rt, MPI_Comm c),
     (s, sn, sat, st, r, rn, rat, rt, c),
     exchange(c, 0, IN_PLACE ? rn : sn, IN_PLACE ? rt : st, rn, rt, 1, Q))
BLOCKING(Comm_dup, (MPI_Comm c, MPI_Comm* made), (c, made), collective("allreduce", c, 0, 8, Q))
BLOCKING(Comm_create, (MPI_Comm c, MPI_Group g, MPI_Comm* made), (c, g, made),
         collective("allreduce", c, 0, 8, Q))
BLOCKING(Comm_create_group, (MPI_Comm c, MPI_Group g, int tag, MPI_Comm* made), (c, g, tag, made),
         if (*made != MPI_COMM_NULL) collective("allreduce", *made, 0, 8, Q))
BLOCKING(Comm_split, (MPI_Comm c, int color, int key, MPI_Comm* made), (c, color, key, made),
         (collective("allgather", c, 0, 8, Q), collective("allreduce", c, 0, 8, Q)))

/* Every rank runs on this machine, so the program is told of the nodes that are projected instead. */
int MPI_Comm_split_type(MPI_Comm c, int type, int key, MPI_Info info, MPI_Comm* made) {
  (void)info;
  const char* const ranks_a_node = getenv("MPI_TRACE_RANKS_A_NODE");
  const int node = rank_in(MPI_COMM_WORLD) / (ranks_a_node ? atoi(ranks_a_node) : 1);
  return MPI_Comm_split(c, type == MPI_UNDEFINED ? MPI_UNDEFINED : node, key, made);
}
