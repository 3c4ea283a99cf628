-- What zk-service 0.1.0 left in schema 1, with the folder `data`: five jobs of a guest that adds two
-- words. Every later release must open both, so neither is ever edited or made again.
--
-- The receipts are the mock backend's, which keeps them small. `planned_by` is set to a release that
-- never was, so that the checkpoints are another release's to every build.

INSERT INTO service (singleton, id) VALUES
    (1, '8d5489bc673d4cb6bfbdd23ef4c94104');

INSERT INTO programs (program_id, elf_sha256, part) VALUES
    ('74e966c1468ddb0f5862e6ad7e89e424a03683530631b6e10d6530547c90f7de', '7d382cd2ddd3964da29c49111f98f2828e8f13459c76eaf767696829c392df13', 'a48a7fd4428459ab681d913dc7bb9c205cf890ce6ea1ad971537a2f75014b51a');

INSERT INTO requests (session_id, content, program_id, spec, status, attempt, attempts, retries, error, exit_code, created_at, started_at, updated_at, claimant, attended_at) VALUES
    ('00000000-0000-4000-8000-000000000001', 'f28b8fdc855e7f6c671b5a91a33c70ffc1458e6442db0037105c39eaa72d0e82', '74e966c1468ddb0f5862e6ad7e89e424a03683530631b6e10d6530547c90f7de', '{}', 'SUCCEEDED', '46aadbf5-1222-464f-b181-b33a17aa3245', 1, 0, '', 0, 1798134403852, 1798134403852, 1798134403975, 'c0d95c4e-dcc1-43c9-8849-4082d842d277', 1798134403873),
    ('00000000-0000-4000-8000-000000000002', 'dfc1c876e73a8bb33ccd711fc01f6d063bc11845d726badccc3400a29be47e75', '74e966c1468ddb0f5862e6ad7e89e424a03683530631b6e10d6530547c90f7de', '{}', 'FAILED', '38164018-3759-43e4-a317-082c6fcd0634', 1, 0, 'the guest did not halt within the limit of 1 cycles; it was at pc 0x00010004', 0, 1798134404019, 1798134404019, 1798134404067, 'c0d95c4e-dcc1-43c9-8849-4082d842d277', 1798134404031),
    ('00000000-0000-4000-8000-000000000003', 'bd76aa1f2b23984ee5e9a3b3ff36f6f6562de91d2638f2842120ca75b472dcb6', '74e966c1468ddb0f5862e6ad7e89e424a03683530631b6e10d6530547c90f7de', '{"input":null,"hints":null,"hints_uri":"/tmp/adder.hints","stream_hints":true,"max_cycles":0,"shard_cycles":8,"max_memory":0,"no_fuse":false}', 'RUNNING', 'cb2e2456-5422-4851-a114-d71b7574f7aa', 1, 0, '', 0, 1798134405803, 1798134405803, 1798134405831, 'c0d95c4e-dcc1-43c9-8849-4082d842d277', 1798134405822),
    ('00000000-0000-4000-8000-000000000004', 'bd2bbd651bf2e7393af87bf579246bd7f27bd050751d3c065c77a1eb23340900', '74e966c1468ddb0f5862e6ad7e89e424a03683530631b6e10d6530547c90f7de', '{"input":"6ff837b8c84f2e56bd35baa74959e820df841bfebb4c7a61dbc873d388e84bb8","hints":null,"hints_uri":null,"stream_hints":false,"max_cycles":0,"shard_cycles":0,"max_memory":0,"no_fuse":true}', 'PENDING', '01882dd6-81c6-4705-b226-68e671ff2af1', 1, 0, '', 0, 1798134406071, 1798134406071, 1798134406080, 'c0d95c4e-dcc1-43c9-8849-4082d842d277', 1798134406080),
    ('00000000-0000-4000-8000-000000000005', '5a9a8278a1a42db0dd2e298c26091343f8094bd6acbf27ae163142465d31e56c', '74e966c1468ddb0f5862e6ad7e89e424a03683530631b6e10d6530547c90f7de', '{"input":null,"hints":["109c300f291398778705d6e600ea884d5497d2a85f07afffd118d975377217a7"],"hints_uri":null,"stream_hints":false,"max_cycles":0,"shard_cycles":0,"max_memory":1073741824,"no_fuse":false}', 'CREATED', '60ebe27c-e588-4aa5-948c-c1f2157ca486', 1, 0, '', 0, 1798134406631, 1798134406631, 1798134406631, '', 0);

INSERT INTO outbox (attempt, queued_at) VALUES
    ('60ebe27c-e588-4aa5-948c-c1f2157ca486', 1798134406631);

INSERT INTO sessions (attempt, stage, session_id, backend, status, owner, lease_until, deaths, statement, planned_by, shards, proved_shards, cycles, proved_cycles, readings, is_read) VALUES
    ('38164018-3759-43e4-a317-082c6fcd0634', 'STARK', '00000000-0000-4000-8000-000000000002', 'mock', 'FAILED', 'c0d95c4e-dcc1-43c9-8849-4082d842d277', 1798134464041, 0, '', '', 0, 0, 0, 0, 0, 0),
    ('46aadbf5-1222-464f-b181-b33a17aa3245', 'STARK', '00000000-0000-4000-8000-000000000001', 'mock', 'COMPLETED', 'c0d95c4e-dcc1-43c9-8849-4082d842d277', 1798134463879, 0, '15e11d2ff0aef62ea85ad5a4591d48559846ae278b76ac9cd72b885f8734cade', '0.0.0', 1, 1, 12, 12, 0, 0),
    ('cb2e2456-5422-4851-a114-d71b7574f7aa', 'STARK', '00000000-0000-4000-8000-000000000003', 'local', 'RUNNING', 'c0d95c4e-dcc1-43c9-8849-4082d842d277', 1798134465831, 0, '325820b3238742a86f84641bd7ab779c827e3f8bc7b4f868a4e368e12c591d43', '0.0.0', 2, 0, 12, 0, 1, 1);

INSERT INTO shards (attempt, step, checkpoint, cycles, proved_cycles, proof) VALUES
    ('cb2e2456-5422-4851-a114-d71b7574f7aa', 1, 'dc11a1d8ed47c60b43e3bf27266e0c515d6b4baf1b73c70ad96a120572f2d462', 8, 0, ''),
    ('cb2e2456-5422-4851-a114-d71b7574f7aa', 2, '0d8dbe9a2cd41f457723ddf259288eaee9c634eddc6944395cc75cd880619bf0', 4, 0, '');

INSERT INTO hint_batches (attempt, reading, sequence, part) VALUES
    ('cb2e2456-5422-4851-a114-d71b7574f7aa', 1, 0, '4a97dee712fcde61e19c0ab5aed0cca07b3a5420d908fee3e2f53bcf756b8b75');

INSERT INTO receipts (attempt, kind, parts) VALUES
    ('46aadbf5-1222-464f-b181-b33a17aa3245', 'PUBLIC_OUTPUT', 'cb411178cb7686889a4ee0e4b4c57e639705186dc9f10448b79e94c2721a21a2'),
    ('46aadbf5-1222-464f-b181-b33a17aa3245', 'STARK', '15e11d2ff0aef62ea85ad5a4591d48559846ae278b76ac9cd72b885f8734cade');

INSERT INTO trash (folder, due_at) VALUES
    ('private/38164018-3759-43e4-a317-082c6fcd0634', 1798135304068),
    ('private/46aadbf5-1222-464f-b181-b33a17aa3245', 1798135303976),
    ('proofs/38164018-3759-43e4-a317-082c6fcd0634', 1798135304068);
