# The whole deployment. docs/aws.md explains the parameters.
service: seedwise

plugins:
  - ./deploy/adopt-bucket.ts

provider:
  name: aws
  runtime: nodejs24.x
  architecture: arm64
  region: ${opt:region, env:AWS_REGION, 'us-east-1'}
  stage: prod
  versionFunctions: false
  logRetentionInDays: 30
  memorySize: ${self:custom.memory}
  timeout: 900
  logs:
    httpApi:
      # No path, which is a user's text and could break the line. The api function logs it under the request's id.
      format: >-
        {"requestId":"$context.requestId","time":"$context.requestTime","caller":"$context.identity.userArn",
        "ip":"$context.identity.sourceIp","route":"$context.routeKey","status":"$context.status",
        "milliseconds":"$context.responseLatency","error":"$context.error.responseType"}
  environment:
    POWERTOOLS_SERVICE_NAME: ${self:custom.name}
    # Otherwise glibc keeps the memory of freed arrays of up to 32 MB, and Lambda counts it.
    MALLOC_MMAP_THRESHOLD_: 1048576
    SEEDWISE_BUCKET: !Ref Bucket
    SEEDWISE_MEMORY_MB: ${self:custom.memory}
    # A function that has more /tmp or less time says so itself.
    SEEDWISE_TMP_MB: 512
    SEEDWISE_LIFE_SECONDS: ${self:provider.timeout}
    SEEDWISE_MAX_RUNS: ${param:maxRuns, self:custom.scale.maxRuns}
    SEEDWISE_FAN_OUT: ${param:fanOut, self:custom.scale.fanOut}
    SEEDWISE_MAX_SAMPLES: ${param:maxSamples, self:custom.scale.maxSamples}
    SEEDWISE_MAX_TIME_LIMIT: ${param:maxTimeLimit, self:custom.scale.maxTimeLimit}
    SEEDWISE_MAX_USERS_MB: ${param:maxUsersMb, self:custom.scale.maxUsersMb}
    SEEDWISE_MAX_UPLOAD_MB: ${param:maxUploadMb, self:custom.scale.maxUploadMb}
    # A deployment that gives only maxUploadMb means it for logs too.
    SEEDWISE_MAX_LOGS_MB: ${param:maxLogsMb, param:maxUploadMb, self:custom.scale.maxLogsMb}
    SEEDWISE_MAX_DISK_MB: ${param:maxDiskMb, 20000}
    SEEDWISE_LINK_SECONDS: ${param:linkSeconds, 300}
    SEEDWISE_SHARE_SECONDS: ${param:shareSeconds, 3}

custom:
  name: ${self:service}-${sls:stage}
  scales:
    # A new account runs 10 functions at once: 2 runs of 3, 2 coordinators, and 2 left for the API.
    starter:
      memory: 3008
      maxRuns: 2
      fanOut: 3
      coordinators: 2
      maxSamples: 200000000
      maxTimeLimit: 3600
      maxUsersMb: 500
      # 250 bytes of text for each of the 400 million arcs that would fill the memory.
      maxUploadMb: 100000
      # A log is read in one call, and held in memory.
      maxLogsMb: 1400
      # A token bucket for each route. It limits how fast requests start, and not how many overlap.
      apiRate: 2
      apiBurst: 1
    # For the usual quota of 1,000.
    large:
      memory: 10240
      maxRuns: 20
      fanOut: 40
      coordinators: 10
      maxSamples: 2000000000
      maxTimeLimit: 14400
      maxUsersMb: 2000
      maxUploadMb: 340000
      maxLogsMb: 4800
      apiRate: 20
      apiBurst: 20
  scale: ${self:custom.scales.${param:scale, 'starter'}}
  memory: ${param:memory, self:custom.scale.memory}
  tmp: 10240
  bucket: ${param:bucket, ''}

package:
  individually: true

functions:
  coordinate:
    description: Starts and settles runs
    handler: index.handler
    package: { artifact: .bundles/coordinate.zip }
    role: CoordinateRole
    memorySize: 512
    timeout: 120
    # A sweep goes on by posting to its own queue, which Lambda would otherwise cut off after 16 turns.
    recursiveLoop: Allow
    environment: &control
      SEEDWISE_MACHINE: !Ref Machine
      SEEDWISE_MAILBOX: !Ref Mailbox
      SEEDWISE_LIFE_SECONDS: ${self:functions.coordinate.timeout}
    events:
      # A queue in front of the function keeps a burst of uploads from using up the account's concurrency.
      - sqs:
          arn: !GetAtt Mailbox.Arn
          batchSize: 5
          maximumConcurrency: ${self:custom.scale.coordinators}
          functionResponseType: ReportBatchItemFailures
  api:
    description: Answers the HTTP API
    handler: index.handler
    package: { artifact: .bundles/api.zip }
    role: ApiRole
    memorySize: 512
    timeout: 28
    environment:
      <<: *control
      SEEDWISE_LIFE_SECONDS: ${self:functions.api.timeout}
      SEEDWISE_PROVIDERS: ${param:providers, ''}
    events:
      - httpApi:
          method: GET
          path: /advertisers/{advertiser}/campaigns
          authorizer: &iam { type: aws_iam }
      - httpApi:
          method: GET
          path: /advertisers/{advertiser}/campaigns/{campaign}/runs
          authorizer: *iam
      - httpApi:
          method: POST
          path: /advertisers/{advertiser}/campaigns/{campaign}/runs
          authorizer: *iam
      - httpApi:
          method: GET
          path: /advertisers/{advertiser}/campaigns/{campaign}/runs/{run}
          authorizer: *iam
      - httpApi:
          method: GET
          path: /advertisers/{advertiser}/campaigns/{campaign}/runs/{run}/results
          authorizer: *iam
      - httpApi:
          method: POST
          path: /advertisers/{advertiser}/campaigns/{campaign}/runs/{run}/cancel
          authorizer: *iam
      - httpApi:
          method: GET
          path: /advertisers/{advertiser}/graphs
          authorizer: *iam
      - httpApi:
          method: POST
          path: /advertisers/{advertiser}/quotes
          authorizer: *iam
      - httpApi:
          method: GET
          path: /advertisers/{advertiser}/quotes/{quote}
          authorizer: *iam
      - httpApi:
          method: GET
          path: /advertisers/{advertiser}/quotes/{quote}/results
          authorizer: *iam
      - httpApi:
          method: POST
          path: /advertisers/{advertiser}/quotes/{quote}/cancel
          authorizer: *iam
      - httpApi:
          method: GET
          path: /graphs/{graph}/fit
          authorizer: *iam
  convert:
    description: Turns an upload into a graph file
    handler: index.handler
    package: { artifact: .bundles/convert.zip }
    role: ConvertRole
  refit:
    description: Learns a graph's probabilities from its logs
    handler: index.handler
    package: { artifact: .bundles/refit.zip }
    role: RefitRole
  allocate:
    description: Shares a graph's users among its campaigns
    handler: index.handler
    package: { artifact: .bundles/allocate.zip }
    role: AllocateRole
  quote:
    description: Works out what each of several budgets buys
    handler: index.handler
    package: { artifact: .bundles/quote.zip }
    role: QuoteRole
    ephemeralStorageSize: ${self:custom.tmp}
    environment:
      SEEDWISE_TMP_MB: ${self:custom.tmp}
  plan:
    description: Pins a run's inputs and plans its first round
    handler: index.handler
    package: { artifact: .bundles/plan.zip }
    role: PlanRole
  sample:
    description: Draws one share of a round's training or validation sets
    handler: index.handler
    package: { artifact: .bundles/sample.zip }
    role: SampleRole
  solve:
    description: Prunes, searches and certifies
    handler: index.handler
    package: { artifact: .bundles/solve.zip }
    role: SolveRole
    ephemeralStorageSize: ${self:custom.tmp}
    environment:
      SEEDWISE_TMP_MB: ${self:custom.tmp}
  publish:
    description: Writes the seeds and the reports
    handler: index.handler
    package: { artifact: .bundles/publish.zip }
    role: PublishRole

resources:
  - ${file(deploy/storage.yml)}
  - ${file(deploy/events.yml)}
  - ${file(deploy/machine.yml)}
  - ${file(deploy/roles.yml)}
  - ${file(deploy/alarms.yml)}
  - ${file(deploy/dashboard.yml)}
  - extensions:
      # Slows the callers of the API, whose functions take from the steps' concurrency.
      HttpApiStage:
        Properties:
          DefaultRouteSettings:
            ThrottlingRateLimit: ${param:apiRate, self:custom.scale.apiRate}
            ThrottlingBurstLimit: ${param:apiBurst, param:apiRate, self:custom.scale.apiBurst}
