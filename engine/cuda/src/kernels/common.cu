// The module of all kernels that do not depend on a chip.
#include "columns.cu"
#include "encode.cu"
#include "merkle.cu"
#include "opening.cu"
#include "probe.cu"
#include "sumcheck.cu"
#include "tower.cu"
