# One role a function. Each may list the bucket: without that, S3 answers 403 for a missing object, and
# the coordinator and the API learn a graph's ETag from a listing, with no right to read the graph.
Resources:
  CoordinateRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: &lambda
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Principal: { Service: lambda.amazonaws.com }
            Action: sts:AssumeRole
      Policies:
        - PolicyName: coordinate
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: [logs:CreateLogStream, logs:PutLogEvents]
                Resource: !GetAtt CoordinateLogGroup.Arn
              - &list
                Effect: Allow
                Action: s3:ListBucket
                Resource: !GetAtt Bucket.Arn
              - Effect: Allow
                Action: s3:GetObject
                Resource:
                  - !Sub "${Bucket.Arn}/advertisers/*"
                  - !Sub "${Bucket.Arn}/terms/*"
                  - !Sub "${Bucket.Arn}/sharing/*"
                  - !Sub "${Bucket.Arn}/campaigns/*"
              # Only plan, allocate and quote read the provider's tables and lists.
              - &noTables
                Effect: Deny
                Action: s3:GetObject
                Resource:
                  - !Sub "${Bucket.Arn}/terms/*/*"
                  - !Sub "${Bucket.Arn}/sharing/*/*"
              - Effect: Allow
                Action: [s3:GetObject, s3:PutObject]
                Resource:
                  - !Sub "${Bucket.Arn}/results/*/status.json"
                  - !Sub "${Bucket.Arn}/results/*/latest.json"
                  - !Sub "${Bucket.Arn}/quotes/*/status.json"
                  - !Sub "${Bucket.Arn}/conversions/*"
                  - !Sub "${Bucket.Arn}/fits/*/status.json"
                  - !Sub "${Bucket.Arn}/allocations/*/status.json"
                  - !Sub "${Bucket.Arn}/state/*"
                  - !Sub "${Bucket.Arn}/usage/*"
              - Effect: Allow
                Action: s3:DeleteObject
                Resource:
                  - !Sub "${Bucket.Arn}/fits/*/graph.csr"
                  - !Sub "${Bucket.Arn}/fits/*/fit.*"
                  - !Sub "${Bucket.Arn}/state/queue/*"
                  - !Sub "${Bucket.Arn}/work/*"
              - Effect: Allow
                Action:
                  - sqs:ReceiveMessage
                  - sqs:DeleteMessage
                  - sqs:ChangeMessageVisibility
                  - sqs:GetQueueAttributes
                  - sqs:SendMessage
                Resource: !GetAtt Mailbox.Arn
              - Effect: Allow
                Action: states:StartExecution
                Resource: !Ref Machine
              - Effect: Allow
                Action: states:DescribeExecution
                Resource: !Sub "arn:${AWS::Partition}:states:${AWS::Region}:${AWS::AccountId}:execution:${Machine.Name}:*"
              - Effect: Allow
                Action: events:PutEvents
                Resource: !Sub "arn:${AWS::Partition}:events:${AWS::Region}:${AWS::AccountId}:event-bus/default"
                Condition:
                  ForAllValues:StringEquals: { events:source: seedwise }

  ApiRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: *lambda
      Policies:
        - PolicyName: api
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: [logs:CreateLogStream, logs:PutLogEvents]
                Resource: !GetAtt ApiLogGroup.Arn
              - *list
              - *noTables
              - Effect: Allow
                Action: s3:GetObject
                Resource:
                  - !Sub "${Bucket.Arn}/advertisers/*"
                  - !Sub "${Bucket.Arn}/terms/*"
                  - !Sub "${Bucket.Arn}/sharing/*"
                  - !Sub "${Bucket.Arn}/campaigns/*"
                  - !Sub "${Bucket.Arn}/conversions/*"
                  - !Sub "${Bucket.Arn}/fits/*/status.json"
                  - !Sub "${Bucket.Arn}/results/*"
                  # Not the provider's own quote, which is full-quote.*.
                  - !Sub "${Bucket.Arn}/quotes/*/quote.json"
                  - !Sub "${Bucket.Arn}/quotes/*/quote.html"
                  - !Sub "${Bucket.Arn}/usage/*"
              - Effect: Allow
                Action: [s3:GetObject, s3:PutObject]
                Resource:
                  - !Sub "${Bucket.Arn}/results/*/status.json"
                  - !Sub "${Bucket.Arn}/quotes/*/status.json"
                  - !Sub "${Bucket.Arn}/state/counters/*"
                  - !Sub "${Bucket.Arn}/state/active/*"
              - Effect: Allow
                Action: sqs:SendMessage
                Resource: !GetAtt Mailbox.Arn
              - Effect: Allow
                Action: states:StopExecution
                Resource: !Sub "arn:${AWS::Partition}:states:${AWS::Region}:${AWS::AccountId}:execution:${Machine.Name}:*"

  ConvertRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: *lambda
      Policies:
        - PolicyName: convert
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: [logs:CreateLogStream, logs:PutLogEvents]
                Resource: !GetAtt ConvertLogGroup.Arn
              - *list
              - Effect: Allow
                Action: s3:GetObject
                Resource:
                  - !Sub "${Bucket.Arn}/uploads/*"
              - Effect: Allow
                Action: [s3:GetObject, s3:PutObject, s3:AbortMultipartUpload]
                Resource:
                  - !Sub "${Bucket.Arn}/graphs/*"
                  - !Sub "${Bucket.Arn}/conversions/*"
              - Effect: Allow
                Action: [s3:GetObject, s3:PutObject, s3:DeleteObject, s3:AbortMultipartUpload]
                Resource: !Sub "${Bucket.Arn}/work/conversions/*"

  RefitRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: *lambda
      Policies:
        - PolicyName: refit
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: [logs:CreateLogStream, logs:PutLogEvents]
                Resource: !GetAtt RefitLogGroup.Arn
              - *list
              - Effect: Allow
                Action: s3:GetObject
                Resource:
                  - !Sub "${Bucket.Arn}/graphs/*"
                  - !Sub "${Bucket.Arn}/logs/*"
              - Effect: Allow
                Action: [s3:GetObject, s3:PutObject, s3:AbortMultipartUpload]
                Resource:
                  - !Sub "${Bucket.Arn}/fits/*"
                  - !Sub "${Bucket.Arn}/work/refits/*"

  PlanRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: *lambda
      Policies:
        - PolicyName: plan
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: [logs:CreateLogStream, logs:PutLogEvents]
                Resource: !GetAtt PlanLogGroup.Arn
              - *list
              - Effect: Allow
                Action: s3:GetObject
                Resource:
                  - !Sub "${Bucket.Arn}/advertisers/*"
                  - !Sub "${Bucket.Arn}/terms/*"
                  - !Sub "${Bucket.Arn}/sharing/*"
                  - !Sub "${Bucket.Arn}/campaigns/*"
                  - !Sub "${Bucket.Arn}/conversions/*"
                  - !Sub "${Bucket.Arn}/graphs/*"
                  - !Sub "${Bucket.Arn}/fits/*/status.json"
                  - !Sub "${Bucket.Arn}/fits/*/graph.csr"
                  - !Sub "${Bucket.Arn}/users/*"
                  - !Sub "${Bucket.Arn}/adoptions/*"
                  - !Sub "${Bucket.Arn}/seeds/*"
                  - !Sub "${Bucket.Arn}/results/*/latest.json"
              # A run reads the version of its graph that it started with.
              - &pinned
                Effect: Allow
                Action: s3:GetObjectVersion
                Resource:
                  - !Sub "${Bucket.Arn}/graphs/*"
                  - !Sub "${Bucket.Arn}/fits/*/graph.csr"
              - &status
                Effect: Allow
                Action: [s3:GetObject, s3:PutObject]
                Resource: !Sub "${Bucket.Arn}/results/*/status.json"
              - &work
                Effect: Allow
                Action: [s3:GetObject, s3:PutObject, s3:DeleteObject, s3:AbortMultipartUpload]
                Resource: !Sub "${Bucket.Arn}/work/*"

  SampleRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: *lambda
      Policies:
        - PolicyName: sample
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: [logs:CreateLogStream, logs:PutLogEvents]
                Resource: !GetAtt SampleLogGroup.Arn
              - *list
              - *pinned
              - *status
              - *work

  SolveRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: *lambda
      Policies:
        - PolicyName: solve
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: [logs:CreateLogStream, logs:PutLogEvents]
                Resource: !GetAtt SolveLogGroup.Arn
              - *list
              - *pinned
              - *status
              - *work

  PublishRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: *lambda
      Policies:
        - PolicyName: publish
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: [logs:CreateLogStream, logs:PutLogEvents]
                Resource: !GetAtt PublishLogGroup.Arn
              - *list
              - *noTables
              - Effect: Allow
                Action: s3:GetObject
                Resource:
                  - !Sub "${Bucket.Arn}/advertisers/*"
                  - !Sub "${Bucket.Arn}/terms/*"
                  - !Sub "${Bucket.Arn}/results/*/latest.json"
                  - !Sub "${Bucket.Arn}/work/*"
              - Effect: Allow
                Action: [s3:PutObject, s3:AbortMultipartUpload]
                Resource:
                  - !Sub "${Bucket.Arn}/results/*"
                  - !Sub "${Bucket.Arn}/seeds/*"
              - *pinned
              - *status

  # It does for an allocation what all the steps do for a run, and starts and counts its campaigns' runs.
  AllocateRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: *lambda
      Policies:
        - PolicyName: allocate
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: [logs:CreateLogStream, logs:PutLogEvents]
                Resource: !GetAtt AllocateLogGroup.Arn
              - *list
              - *pinned
              - Effect: Allow
                Action: s3:GetObject
                Resource:
                  - !Sub "${Bucket.Arn}/advertisers/*"
                  - !Sub "${Bucket.Arn}/terms/*"
                  - !Sub "${Bucket.Arn}/sharing/*"
                  - !Sub "${Bucket.Arn}/campaigns/*"
                  - !Sub "${Bucket.Arn}/conversions/*"
                  - !Sub "${Bucket.Arn}/graphs/*"
                  - !Sub "${Bucket.Arn}/fits/*/status.json"
                  - !Sub "${Bucket.Arn}/fits/*/graph.csr"
                  - !Sub "${Bucket.Arn}/users/*"
              - Effect: Allow
                Action: [s3:GetObject, s3:PutObject, s3:AbortMultipartUpload]
                Resource:
                  - !Sub "${Bucket.Arn}/allocations/*"
                  - !Sub "${Bucket.Arn}/results/*"
                  - !Sub "${Bucket.Arn}/seeds/*"
                  - !Sub "${Bucket.Arn}/state/counters/*"
                  - !Sub "${Bucket.Arn}/state/active/*"
                  - !Sub "${Bucket.Arn}/usage/*"
              - Effect: Allow
                Action: [s3:GetObject, s3:PutObject, s3:DeleteObject, s3:AbortMultipartUpload]
                Resource: !Sub "${Bucket.Arn}/work/allocations/*"

  # It reads what plan does, and can write no seeds, results or offers.
  QuoteRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: *lambda
      Policies:
        - PolicyName: quote
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: [logs:CreateLogStream, logs:PutLogEvents]
                Resource: !GetAtt QuoteLogGroup.Arn
              - *list
              - *pinned
              - Effect: Allow
                Action: s3:GetObject
                Resource:
                  - !Sub "${Bucket.Arn}/advertisers/*"
                  - !Sub "${Bucket.Arn}/terms/*"
                  - !Sub "${Bucket.Arn}/conversions/*"
                  - !Sub "${Bucket.Arn}/graphs/*"
                  - !Sub "${Bucket.Arn}/fits/*/status.json"
                  - !Sub "${Bucket.Arn}/fits/*/graph.csr"
                  - !Sub "${Bucket.Arn}/users/*"
                  - !Sub "${Bucket.Arn}/quotes/*/status.json"
              - Effect: Allow
                Action: s3:PutObject
                Resource: !Sub "${Bucket.Arn}/quotes/*"
              - Effect: Allow
                Action: [s3:GetObject, s3:PutObject, s3:DeleteObject, s3:AbortMultipartUpload]
                Resource: !Sub "${Bucket.Arn}/work/quotes/*"

  MachineRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Principal: { Service: states.amazonaws.com }
            Action: sts:AssumeRole
      Policies:
        - PolicyName: steps
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: lambda:InvokeFunction
                Resource:
                  - !GetAtt ConvertLambdaFunction.Arn
                  - !GetAtt RefitLambdaFunction.Arn
                  - !GetAtt AllocateLambdaFunction.Arn
                  - !GetAtt QuoteLambdaFunction.Arn
                  - !GetAtt PlanLambdaFunction.Arn
                  - !GetAtt SampleLambdaFunction.Arn
                  - !GetAtt SolveLambdaFunction.Arn
                  - !GetAtt PublishLambdaFunction.Arn
