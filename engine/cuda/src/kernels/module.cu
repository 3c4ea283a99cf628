// All kernels, as the one module that is compiled.
#include "columns.cu"
#include "encode.cu"
#include "merkle.cu"
#include "opening.cu"
#include "probe.cu"
#include "sumcheck.cu"
#include "tape.cu"
#include "tower.cu"
