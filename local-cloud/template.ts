/** The packaged CloudFormation template, with its references resolved to local names. */
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';

export const ROOT = join(import.meta.dirname, '..');
export const TEMPLATE_FILE = join(ROOT, '.serverless', 'cloudformation-template-update-stack.json');

export const ACCOUNT = '000000000000';
export const REGION = 'us-east-1';
export const BUCKET = 'seedwise-local';

// biome-ignore lint/suspicious/noExplicitAny: a template is free-form JSON
export type Json = any;

export interface FunctionSpec {
  /** As in functions/. */
  name: string;
  arn: string;
  zip: string;
  handler: string;
  memoryMb: number;
  /** V8's heap, which by default is most of the memory. */
  heapMb?: number;
  timeoutSeconds: number;
  environment: Record<string, string>;
}

const arnOf = (service: string, resource: string): string =>
  `arn:aws:${service}:${REGION}:${ACCOUNT}:${resource}`;

export class Template {
  readonly #resources: Record<string, Json>;
  readonly #endpoint: string;

  constructor(endpoint: string) {
    this.#resources = JSON.parse(readFileSync(TEMPLATE_FILE, 'utf8')).Resources;
    this.#endpoint = endpoint;
  }

  /** The properties of each resource of a type, such as `Lambda::Function`, by logical id. */
  ofType(type: string): Record<string, Json> {
    const found = Object.entries(this.#resources).filter(([, { Type }]) => Type === `AWS::${type}`);
    return Object.fromEntries(found.map(([id, { Properties = {} }]) => [id, this.resolve(Properties)]));
  }

  functions(): FunctionSpec[] {
    return Object.entries(this.ofType('Lambda::Function')).map(([id, properties]) => {
      const zip = basename(properties.Code.S3Key);
      return {
        name: basename(zip, '.zip'),
        arn: this.attribute(id, 'Arn'),
        zip: join(ROOT, '.bundles', zip),
        handler: properties.Handler,
        memoryMb: properties.MemorySize,
        timeoutSeconds: properties.Timeout,
        environment: properties.Environment.Variables,
      };
    });
  }

  /** The state machine's definition, as Step Functions would receive it. */
  definition(): Json {
    const [{ Definition, DefinitionSubstitutions }] = Object.values(
      this.ofType('StepFunctions::StateMachine'),
    );
    return JSON.parse(
      JSON.stringify(Definition).replace(/\$\{(\w+)\}/g, (_, key) => DefinitionSubstitutions[key]),
    );
  }

  resolve(value: Json): Json {
    if (Array.isArray(value)) return value.map((item) => this.resolve(item));
    if (typeof value !== 'object' || value === null) return value;
    if (value.Ref) return this.#reference(value.Ref);
    if (value['Fn::GetAtt']) return this.#reference([value['Fn::GetAtt']].flat().join('.'));
    if (value['Fn::Join']) return this.resolve(value['Fn::Join'][1]).join(value['Fn::Join'][0]);
    if (value['Fn::Sub'])
      return value['Fn::Sub'].replace(/\$\{([^}]+)\}/g, (_: string, name: string) => this.#reference(name));
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, this.resolve(item)]));
  }

  attribute(id: string, name: string): string {
    const { Type, Properties } = this.#resources[id];
    switch (Type) {
      case 'AWS::S3::Bucket':
        return name === 'Arn' ? `arn:aws:s3:::${BUCKET}` : BUCKET;
      case 'AWS::SQS::Queue':
        return { Ref: `${this.#endpoint}/${ACCOUNT}/${id}`, Arn: arnOf('sqs', id) }[name] ?? id;
      case 'AWS::StepFunctions::StateMachine':
        return name === 'Name'
          ? Properties.StateMachineName
          : arnOf('states', `stateMachine:${Properties.StateMachineName}`);
      case 'AWS::Lambda::Function':
        return arnOf('lambda', `function:${Properties.FunctionName}`);
      case 'AWS::Logs::LogGroup':
        return arnOf('logs', `log-group:${Properties.LogGroupName}:*`);
      default:
        return id;
    }
  }

  #reference(reference: string): string {
    const pseudo: Record<string, string> = {
      'AWS::Partition': 'aws',
      'AWS::Region': REGION,
      'AWS::AccountId': ACCOUNT,
    };
    const [id, name = 'Ref'] = reference.split('.');
    return pseudo[id] ?? this.attribute(id, name);
  }
}
