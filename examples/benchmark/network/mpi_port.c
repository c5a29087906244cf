/* Sends every TCP socket of Open MPI rank r through traffic class 1:(r + 1), for mpi_shaped.sh. */
#define _GNU_SOURCE  // NOLINT(bugprone-reserved-identifier): it is how glibc is asked for RTLD_NEXT.
#include <dlfcn.h>
#include <stdlib.h>
#include <sys/socket.h>

static int classified(int fd) {
  const char* rank = getenv("OMPI_COMM_WORLD_RANK");
  if (fd >= 0 && rank) {
    const int class = 0x10000 + atoi(rank) + 1;
    setsockopt(fd, SOL_SOCKET, SO_PRIORITY, &class, sizeof class);
  }
  return fd;
}

int socket(int domain, int type, int protocol) {
  int (*next)(int, int, int) = dlsym(RTLD_NEXT, "socket");
  return classified(next(domain, type, protocol));
}

int accept(int fd, struct sockaddr* address, socklen_t* length) {
  int (*next)(int, struct sockaddr*, socklen_t*) = dlsym(RTLD_NEXT, "accept");
  return classified(next(fd, address, length));
}
