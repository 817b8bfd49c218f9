# Each step returns the name of the next, so a step that has paused is simply called again.
# A failure needs no catcher: the coordinator settles every execution that ends, however it ends.
Resources:
  Machine:
    Type: AWS::StepFunctions::StateMachine
    Properties:
      StateMachineName: ${self:custom.name}
      RoleArn: !GetAtt MachineRole.Arn
      DefinitionSubstitutions:
        ConvertArn: !GetAtt ConvertLambdaFunction.Arn
        RefitArn: !GetAtt RefitLambdaFunction.Arn
        AllocateArn: !GetAtt AllocateLambdaFunction.Arn
        QuoteArn: !GetAtt QuoteLambdaFunction.Arn
        PlanArn: !GetAtt PlanLambdaFunction.Arn
        SampleArn: !GetAtt SampleLambdaFunction.Arn
        SolveArn: !GetAtt SolveLambdaFunction.Arn
        PublishArn: !GetAtt PublishLambdaFunction.Arn
      Definition:
        Comment: Converts an upload, refits a graph, allocates its users, gives a quote, or finds and certifies a campaign's seeds
        # A last resort. A run stops itself at its own time limit, with a result.
        TimeoutSeconds: 43200
        StartAt: What next?
        States:
          What next?:
            Type: Choice
            Choices:
              - { Variable: $.next, StringEquals: convert, Next: Convert }
              - { Variable: $.next, StringEquals: refit, Next: Refit }
              - { Variable: $.next, StringEquals: quote, Next: Quote }
              - { Variable: $.next, StringEquals: plan, Next: Plan }
              - { Variable: $.next, StringEquals: sample, Next: Samplers }
              - { Variable: $.next, StringEquals: prune, Next: Prune }
              - { Variable: $.next, StringEquals: search, Next: Search }
              - { Variable: $.next, StringEquals: validate, Next: Validators }
              - { Variable: $.next, StringEquals: certify, Next: Certify }
              - { Variable: $.next, StringEquals: publish, Next: Publish }
              - { Variable: $.next, StringEquals: allocate, Next: Allocate }
              - { Variable: $.next, StringEquals: share, Next: Allocators }
              - { Variable: $.next, StringEquals: end, Next: Done }

          Convert: &step
            Type: Task
            Resource: ${ConvertArn}
            # Past Lambda's own limit, so that a retry never overlaps the call that it replaces.
            TimeoutSeconds: 930
            Retry:
              - ErrorEquals: [Lambda.TooManyRequestsException]
                IntervalSeconds: 2
                BackoffRate: 2
                MaxDelaySeconds: 120
                MaxAttempts: 16
                JitterStrategy: FULL
              # A fresh instance may have room where a warm one had none, but a third has no more.
              - ErrorEquals: [Runtime.OutOfMemory, Runtime.ExitError]
                IntervalSeconds: 3
                MaxAttempts: 1
              - ErrorEquals: [States.ALL]
                IntervalSeconds: 3
                BackoffRate: 3
                MaxAttempts: 4
            Next: What next?

          Refit:
            <<: *step
            Resource: ${RefitArn}

          Quote:
            <<: *step
            Resource: ${QuoteArn}

          Plan:
            <<: *step
            Resource: ${PlanArn}

          Samplers: &fanOut
            Type: Map
            ItemsPath: $.shares
            ItemSelector:
              flow.$: $
              share.$: $$.Map.Item.Value
            MaxConcurrency: 40
            ItemProcessor:
              ProcessorConfig: { Mode: INLINE }
              StartAt: Sample
              States:
                Sample:
                  <<: *step
                  Resource: ${SampleArn}
                  Next: All sampled?
                All sampled?:
                  Type: Choice
                  Choices:
                    - { Variable: $.done, BooleanEquals: false, Next: Sample }
                  Default: Sampled
                Sampled: { Type: Succeed, OutputPath: $.usage }
            ResultPath: $.sharesUsage
            Next: Prune

          Prune: &solve
            <<: *step
            Resource: ${SolveArn}

          Search: *solve

          Validators:
            <<: *fanOut
            ItemProcessor:
              ProcessorConfig: { Mode: INLINE }
              StartAt: Validate
              States:
                Validate:
                  <<: *step
                  Resource: ${SampleArn}
                  Next: All validated?
                All validated?:
                  Type: Choice
                  Choices:
                    - { Variable: $.done, BooleanEquals: false, Next: Validate }
                  Default: Validated
                Validated: { Type: Succeed, OutputPath: $.usage }
            Next: Certify

          Certify: *solve

          Publish:
            <<: *step
            Resource: ${PublishArn}

          Allocate:
            <<: *step
            Resource: ${AllocateArn}

          Allocators:
            <<: *fanOut
            ItemProcessor:
              ProcessorConfig: { Mode: INLINE }
              StartAt: Do a share
              States:
                Do a share:
                  <<: *step
                  Resource: ${AllocateArn}
                  Next: All done?
                All done?:
                  Type: Choice
                  Choices:
                    - { Variable: $.done, BooleanEquals: false, Next: Do a share }
                  Default: Share done
                Share done: { Type: Succeed, OutputPath: $.usage }
            Next: Allocate

          Done: { Type: Succeed }
