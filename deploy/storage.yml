Resources:
  Bucket:
    Type: AWS::S3::Bucket
    # A first deployment that is rolled back takes its empty bucket with it.
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      BucketEncryption:
        ServerSideEncryptionConfiguration:
          - ServerSideEncryptionByDefault: { SSEAlgorithm: AES256 }
      PublicAccessBlockConfiguration:
        BlockPublicAcls: true
        BlockPublicPolicy: true
        IgnorePublicAcls: true
        RestrictPublicBuckets: true
      OwnershipControls:
        Rules:
          - ObjectOwnership: BucketOwnerEnforced
      NotificationConfiguration:
        EventBridgeConfiguration: { EventBridgeEnabled: true }
      VersioningConfiguration: { Status: Enabled }
      # An old version lasts a day at least, and so outlives any run that has pinned it.
      # One rule a prefix, since S3 may refuse rules of one kind that overlap.
      LifecycleConfiguration:
        Rules:
          - &kept
            Id: advertisers
            Status: Enabled
            Prefix: advertisers/
            ExpiredObjectDeleteMarker: true
            NoncurrentVersionExpiration:
              NoncurrentDays: ${param:versionDays, 30}
          - { <<: *kept, Id: campaigns, Prefix: campaigns/ }
          - { <<: *kept, Id: users, Prefix: users/ }
          - { <<: *kept, Id: terms, Prefix: terms/ }
          - { <<: *kept, Id: sharing, Prefix: sharing/ }
          - { <<: *kept, Id: uploads, Prefix: uploads/ }
          - { <<: *kept, Id: conversions, Prefix: conversions/ }
          - { <<: *kept, Id: graphs, Prefix: graphs/ }
          - { <<: *kept, Id: logs, Prefix: logs/ }
          - { <<: *kept, Id: adoptions, Prefix: adoptions/ }
          - { <<: *kept, Id: usage, Prefix: usage/ }
          # What the functions write is rewritten often, and nobody restores it.
          - <<: *kept
            Id: state
            Prefix: state/
            NoncurrentVersionExpiration: &soon { NoncurrentDays: 1 }
          - { <<: *kept, Id: fits, Prefix: fits/, NoncurrentVersionExpiration: *soon }
          - { <<: *kept, Id: allocations, Prefix: allocations/, NoncurrentVersionExpiration: *soon }
          - Id: work
            Status: Enabled
            Prefix: work/
            ExpirationInDays: 2
            NoncurrentVersionExpiration: *soon
          - Id: results
            Status: Enabled
            Prefix: results/
            ExpirationInDays: ${param:resultDays, 90}
            NoncurrentVersionExpiration: *soon
          - Id: seeds
            Status: Enabled
            Prefix: seeds/
            ExpirationInDays: ${param:resultDays, 90}
            NoncurrentVersionExpiration: *soon
          - Id: quotes
            Status: Enabled
            Prefix: quotes/
            ExpirationInDays: ${param:resultDays, 90}
            NoncurrentVersionExpiration: *soon
          - Id: unfinished-uploads
            Status: Enabled
            AbortIncompleteMultipartUpload: { DaysAfterInitiation: 1 }

  BucketPolicy:
    Type: AWS::S3::BucketPolicy
    # The bucket stays TLS-only after the stack is gone.
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      Bucket: !Ref Bucket
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Sid: TlsOnly
            Effect: Deny
            Principal: "*"
            Action: s3:*
            Resource: [!GetAtt Bucket.Arn, !Sub "${Bucket.Arn}/*"]
            Condition:
              Bool: { aws:SecureTransport: "false" }

Outputs:
  Bucket:
    Description: For SEEDWISE_BUCKET
    Value: !Ref Bucket
