// Spreads one dump over workers on any machines, with BullMQ and Redis.
//
//   npm install expat-sax bullmq ioredis
//   node queue.mjs list SOURCE   # once; SOURCE is a path that all workers share, or a URL
//   node queue.mjs work          # on each core of each machine
import { Queue, Worker } from 'bullmq';
import { ranges, records } from 'expat-sax';
import { Redis } from 'ioredis';

const PATH = 'page';
const FIELDS = { id: 'id', title: 'title' };
const { REDIS_URL = 'redis://127.0.0.1', RANGE_BYTES = 32e6, LOCK_MS = 30_000 } = process.env;
const connection = new Redis(REDIS_URL, { maxRetriesPerRequest: null });

/** Each range has its offset for an id, so listing again after a crash adds none twice. */
async function list(source) {
  const queue = new Queue('ranges', { connection });
  // With onBadRecord, the listing goes on past a bad record. The worker that has it stores it.
  const options = { bytes: Number(RANGE_BYTES), onBadRecord() {} };
  for await (const range of ranges(source, PATH, options)) {
    const jobId = `from-${range.from?.offset ?? 0}`;
    await queue.add(
      'read',
      { source, range },
      { jobId, attempts: 5, backoff: { type: 'exponential', delay: 1000 } },
    );
  }
  await queue.close();
  await connection.quit();
}

/** Each row is stored under its key, so a range that is read twice does no harm. In SQL, use an upsert. */
async function read({ data: { source, range } }) {
  const onBadRecord = ({ start, error }) => connection.hset('bad', start, error.message);
  let batch = connection.pipeline();
  const store = async () => {
    for (const [error] of await batch.exec()) if (error) throw error;
    batch = connection.pipeline();
  };
  for await (const row of records(source, PATH, { ...range, fields: FIELDS, onBadRecord })) {
    if (batch.hset('rows', row.id, JSON.stringify(row)).length >= 1000) await store();
  }
  await store();
}

/** If a worker dies, its lock runs out, and another takes its range. */
function work() {
  const times = { lockDuration: Number(LOCK_MS), stalledInterval: Number(LOCK_MS) };
  const worker = new Worker('ranges', read, { connection, maxStalledCount: 5, ...times });
  worker.on('failed', (job, error) => console.error(`${job?.id}: ${error.message}`));
}

const [role, source] = process.argv.slice(2);
if (role === 'list') await list(source);
else work();
