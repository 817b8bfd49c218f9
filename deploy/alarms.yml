Resources:
  Alarms:
    Type: AWS::SNS::Topic

  DeadLettersAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties: &alarm
      AlarmDescription: An event could not be delivered or handled, and is in the dead-letter queue
      Namespace: AWS/SQS
      MetricName: ApproximateNumberOfMessagesVisible
      Dimensions:
        - { Name: QueueName, Value: !GetAtt DeadLetters.QueueName }
      Statistic: Maximum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: [!Ref Alarms]

  FailedExecutionsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      <<: *alarm
      AlarmDescription: A step kept failing. Bad input does not raise this alarm
      Namespace: AWS/States
      MetricName: ExecutionsFailed
      Dimensions:
        - { Name: StateMachineArn, Value: !Ref Machine }
      Statistic: Sum

  TimedOutExecutionsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      <<: *alarm
      AlarmDescription: An execution passed the state machine's time limit
      Namespace: AWS/States
      MetricName: ExecutionsTimedOut
      Dimensions:
        - { Name: StateMachineArn, Value: !Ref Machine }
      Statistic: Sum

  # Of the whole region, since every function in it draws on the same concurrency.
  ThrottlesAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      <<: *alarm
      AlarmDescription: Lambda keeps throttling. Raise the account's concurrency, or lower maxRuns or fanOut
      Namespace: AWS/Lambda
      MetricName: Throttles
      Dimensions: []
      Statistic: Sum
      EvaluationPeriods: 3
      DatapointsToAlarm: 2

  MailboxAgeAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      <<: *alarm
      AlarmDescription: An event has waited 15 minutes for the coordinator
      MetricName: ApproximateAgeOfOldestMessage
      Dimensions:
        - { Name: QueueName, Value: !GetAtt Mailbox.QueueName }
      Threshold: 900

  QueueAgeAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      <<: *alarm
      AlarmDescription: A run has waited too long for a slot. Raise maxRuns
      Namespace: seedwise
      MetricName: QueueAgeSeconds
      Dimensions:
        - { Name: service, Value: "${self:custom.name}" }
      # Twice the timer's period, so that no period lacks a figure.
      Period: 600
      Threshold: ${param:queueAlarmSeconds, 21600}

  ApiAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      <<: *alarm
      AlarmDescription: The API is failing requests
      Namespace: AWS/ApiGateway
      MetricName: 5xx
      Dimensions:
        - { Name: ApiId, Value: !Ref HttpApi }
      Statistic: Sum
      Threshold: 4

Outputs:
  Alarms:
    Description: Subscribe to this topic to hear of the alarms
    Value: !Ref Alarms
