/** Step Functions' API, over a third-party interpreter. */
import { ExecutionAbortedError, ExecutionTimeoutError, StateMachine } from 'aws-local-stepfunctions';
import type { EventBus } from './event-bus.ts';
import type { Functions } from './functions.ts';
import { lambdaError } from './sandbox.ts';
import type { Json } from './template.ts';

/** The interpreter enforces no limit of its own. */
const MAX_STATE_BYTES = 256 * 1024;

export class ServiceError extends Error {}

interface Execution {
  name: string;
  input: string;
  status: string;
  error?: string;
  cause?: string;
  /** Whether a description has been asked for since it ended. */
  described?: boolean;
  abort(): void;
}

export function statesOf(definition: Json): [string, Json][] {
  return Object.entries<Json>(definition.States).flatMap(([name, state]) => [
    [name, state] as [string, Json],
    ...(state.ItemProcessor ? statesOf(state.ItemProcessor) : []),
  ]);
}

export class Executions {
  readonly all: Map<string, Execution> = new Map();
  readonly definition: Json;
  /** In place of the definition's own waits between attempts. */
  retryMs: number | undefined;
  readonly #arn: string;
  readonly #functions: Functions;
  readonly #bus: EventBus;

  constructor(arn: string, definition: Json, functions: Functions, bus: EventBus) {
    this.#arn = arn;
    this.definition = definition;
    this.#functions = functions;
    this.#bus = bus;
  }

  answer(operation: string, { name, input, executionArn }: Json): Json {
    if (operation === 'StartExecution') return this.#start(name, input);
    const execution = this.all.get(executionArn.split(':').at(-1));
    if (!execution) throw new ServiceError('ExecutionDoesNotExist');
    if (operation === 'StopExecution') execution.abort();
    else if (operation !== 'DescribeExecution') throw new ServiceError('UnknownOperationException');
    else if (execution.status !== 'RUNNING' && !execution.described) {
      // Descriptions are only eventually consistent, so the first after the end is out of date.
      execution.described = true;
      return { name: execution.name, input: execution.input, status: 'RUNNING' };
    }
    return execution;
  }

  #start(name: string, input: string): Json {
    if (!/^[\w-]{1,80}$/.test(name)) throw new ServiceError('InvalidName');
    const executionArn = `${this.#arn.replace(':stateMachine:', ':execution:')}:${name}`;
    const earlier = this.all.get(name);
    if (earlier?.status === 'RUNNING' && earlier.input === input) return { executionArn };
    if (earlier) throw new ServiceError('ExecutionAlreadyExists');

    const tasks = statesOf(this.definition).filter(([, { Type }]) => Type === 'Task');
    const byTask = <T>(make: (task: Json) => T): Record<string, T> =>
      Object.fromEntries(tasks.map(([state, task]) => [state, make(task)]));
    const { retryMs } = this;
    const overrides = {
      taskResourceLocalHandlers: byTask(({ Resource }) => async (event: Json) => {
        // The interpreter goes on retrying a task after its execution has ended.
        if (this.all.get(name)?.status !== 'RUNNING') return new Promise<Json>(() => undefined);
        return limited(await this.#functions.invoke(Resource, limited(event)));
      }),
      retryIntervalOverrides: retryMs === undefined ? undefined : byTask(() => retryMs),
    };
    const execution: Execution = { name, input, status: 'RUNNING', abort: () => run.abort() };
    this.all.set(name, execution);
    const run = new StateMachine(this.definition, { validationOptions: { noValidate: true } }).run(
      JSON.parse(input),
      { overrides },
    );
    void run.result
      .then(() => ({ status: 'SUCCEEDED' }), endingOf)
      .then((ending) => {
        Object.assign(execution, ending);
        const { status, error = null, cause = null } = execution;
        const detail = { executionArn, stateMachineArn: this.#arn, name, status, input, error, cause };
        return this.#bus.put({
          source: 'aws.states',
          'detail-type': 'Step Functions Execution Status Change',
          detail,
        });
      });
    return { executionArn };
  }
}

function limited(state: Json): Json {
  if (Buffer.byteLength(JSON.stringify(state)) <= MAX_STATE_BYTES) return state;
  throw Object.assign(lambdaError('States.DataLimitExceeded', 'The state is too large.'), {
    isRetryable: false,
  });
}

function endingOf(error: Error): Partial<Execution> {
  if (error instanceof ExecutionAbortedError) return { status: 'ABORTED' };
  if (error instanceof ExecutionTimeoutError) return { status: 'TIMED_OUT' };
  const { name, message } = (error.cause ?? error) as Error;
  return { status: 'FAILED', error: name, cause: message };
}
