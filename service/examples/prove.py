"""Has a zk-service on this machine prove a run: prove.py ADDRESS ELF INPUT PROOF.

First generate the two modules, in a folder that is on PYTHONPATH and holds proving.proto:

    pip install grpcio grpcio-tools
    python -m grpc_tools.protoc -I. --python_out=. --grpc_python_out=. proving.proto

Check the proof afterwards, with `cargo zk verify` and a key that you made yourself.
"""

import sys
import time
from pathlib import Path

import grpc
import proving_pb2 as messages
from proving_pb2_grpc import ProvingServiceStub

PIECE_BYTES = 1 << 20


def pieces(data: bytes) -> list[bytes]:
    """Cuts data so that each piece fits a message."""
    return [data[start : start + PIECE_BYTES] for start in range(0, len(data), PIECE_BYTES)]


def prove(service: ProvingServiceStub, elf: bytes, private_input: bytes) -> bytes:
    """Returns the proof of one run, or exits with the reason why there is none."""
    program = service.RegisterProgram(messages.RegisterProgramRequest(elf=it) for it in pieces(elf))
    spec = messages.JobSpec(program_id=program.program_id, input_bytes=len(private_input))
    rest = [messages.ProveRequest(input=piece) for piece in pieces(private_input)]
    job = service.Prove(iter([messages.ProveRequest(spec=spec), *rest]))
    while job.status != messages.JOB_STATUS_SUCCEEDED:
        if job.status == messages.JOB_STATUS_FAILED:
            sys.exit(f"the job failed: {job.error}")
        time.sleep(0.2)
        job = service.GetJob(messages.GetJobRequest(session_id=job.session_id))
    receipt = service.GetProof(messages.GetProofRequest(session_id=job.session_id))
    return b"".join(piece.receipt for piece in receipt)


if __name__ == "__main__":
    address, elf_file, input_file, proof_file = sys.argv[1:]
    stub = ProvingServiceStub(grpc.insecure_channel(address))
    proof = prove(stub, Path(elf_file).read_bytes(), Path(input_file).read_bytes())
    Path(proof_file).write_bytes(proof)
