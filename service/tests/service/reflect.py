"""Registers an ELF with a service whose messages it learns by reflection: ADDRESS ELF."""

import sys
from pathlib import Path

import grpc
from google.protobuf.descriptor_pool import DescriptorPool
from google.protobuf.message_factory import GetMessageClass
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import (
    ProtoReflectionDescriptorDatabase,
)

channel = grpc.insecure_channel(sys.argv[1])
database = ProtoReflectionDescriptorDatabase(channel)
(name,) = (name for name in database.get_services() if name.startswith("zk."))
health = health_pb2_grpc.HealthStub(channel).Check(health_pb2.HealthCheckRequest(service=name))
print(health.ServingStatus.Name(health.status))

service = DescriptorPool(database).FindServiceByName(name)
print(*(method.name for method in service.methods))
method = service.methods_by_name["RegisterProgram"]
request, response = GetMessageClass(method.input_type), GetMessageClass(method.output_type)
register = channel.stream_unary(
    f"/{name}/{method.name}", request.SerializeToString, response.FromString
)
print(register(iter([request(elf=Path(sys.argv[2]).read_bytes())])).program_id)
